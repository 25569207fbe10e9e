image:
  # No image is published. Build the Dockerfile, push the result, and name it here.
  repository: mooring
  # Empty means the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

driver:
  # What StorageClasses and PersistentVolumes call the driver. It cannot change once volumes exist.
  name: nfs.mooring.dev
  # File lets kubelet apply a pod's fsGroup to a volume. None suits exports that squash root.
  fsGroupPolicy: File

# Kubelet's root directory: /var/lib/k0s/kubelet on k0s, /var/snap/microk8s/common/var/lib/kubelet on MicroK8s.
kubeletDir: /var/lib/kubelet

# trace, debug, info, warn, error or silent.
logLevel: info

# The bundled NFS server, as a managed NfsServer. `helm uninstall` leaves it and its data alone.
server:
  enabled: true
  name: mooring
  size: 10Gi
  # The class for its disk. Empty means another driver's class, or a node's directory if there is none.
  storageClassName: ''
  # Keep its data in /var/lib/mooring on this node instead.
  nodeName: ''
  # Who is treated as nobody: none, root or all.
  squash: none
  resources: {}

# The class of the bundled server.
storageClass:
  name: mooring
  default: false
  reclaimPolicy: Delete
  mountOptions: []
  parameters:
    mountPermissions: '0777'

mountPolicies:
  # Whether a namespace's NfsMountPolicy takes effect.
  enabled: true

operator:
  # One is the leader, and the others stand by.
  replicas: 1
  resources:
    requests: { cpu: 10m, memory: 96Mi }
    limits: { memory: 1Gi }
  priorityClassName: system-cluster-critical
  nodeSelector: {}
  tolerations: []
  affinity: {}

metrics:
  # Node plugins serve /metrics on this port of each node. 0 turns that off.
  port: 29665
  # These two need the Prometheus operator's CRDs.
  podMonitor: false
  alerts: false
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard: false
  # Added to those three objects.
  labels: {}

controller:
  # One is the leader, and the others stand by.
  replicas: 1
  # For classes with no onDelete parameter: delete, retain or archive.
  defaultOnDelete: delete
  # Turn this on if exports admit only the nodes' addresses and the pod network does not masquerade.
  hostNetwork: false
  healthPort: 29662
  # The Secrets in the release's namespace that classes name as their provisioner secret. No others can be read.
  secretNames: []
  resources:
    requests: { cpu: 10m, memory: 96Mi }
    limits: { memory: 512Mi }
  provisioner:
    image: registry.k8s.io/sig-storage/csi-provisioner:v6.3.0
    resources:
      requests: { cpu: 10m, memory: 32Mi }
  priorityClassName: system-cluster-critical
  nodeSelector: {}
  tolerations: []
  affinity: {}

node:
  # On each node's loopback address.
  healthPort: 29663
  # Memory for writes that no server has on its disk yet. Beyond it, writers wait.
  writeBudgetMib: 128
  # Mounts pause while a plugin is replaced. While any plugin is of a release without a keeper, OnDelete is used instead.
  updateStrategy:
    type: RollingUpdate
  resources:
    requests: { cpu: 50m, memory: 192Mi }
  priorityClassName: system-node-critical
  nodeSelector: {}
  tolerations:
    - operator: Exists
  affinity: {}

# Holds a node's mounts while its plugin is away. It runs wherever the plugin does.
keeper:
  # No memory limit: if it is killed while the plugin is away, the mounts end.
  resources:
    requests: { cpu: 5m, memory: 64Mi }

# More classes, for servers that you have. For example:
#   - name: nas
#     parameters: { server: nas.example.com, share: /export/kubernetes }
#     mountOptions: [noatime]
#     reclaimPolicy: Delete
#     volumeBindingMode: Immediate
#     annotations: { storageclass.kubernetes.io/is-default-class: 'true' }
storageClasses: []
