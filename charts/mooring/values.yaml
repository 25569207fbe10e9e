image:
  # No image is published. Build the Dockerfile, push the result, and name it here.
  repository: mooring
  # Empty means the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

driver:
  # What StorageClasses and PersistentVolumes call the driver. It cannot change once volumes exist.
  # Under the name nfs.csi.k8s.io, Mooring takes over from csi-driver-nfs.
  name: nfs.mooring.dev
  # With File the node plugin applies a pod's fsGroup, and walks no files to do it. With None nobody does.
  fsGroupPolicy: File
  # On SELinux nodes, kubelet labels a volume with the mount option context=.
  seLinuxMount: true
  # Lets any pod mount any share that its node can. To change it, delete the CSIDriver object before the upgrade.
  inlineVolumes: false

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
  # Holds volumes to their claims' sizes. A class that exists keeps what it has, since its parameters cannot change.
  enforceCapacity: true
  parameters:
    mountPermissions: '0777'

# Made if the cluster has the snapshot CRDs. With no parameters, a snapshot lies on its volume's share.
volumeSnapshotClass:
  create: true
  name: mooring
  default: false
  deletionPolicy: Delete
  parameters: {}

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
  # Serve the volumes of csi-driver-nfs under a name other than nfs.csi.k8s.io, where that goes without saying.
  takeOver: false
  # Turn this on if exports admit only the nodes' addresses and the pod network does not masquerade.
  hostNetwork: false
  healthPort: 29662
  # The Secrets that classes name, as NAMESPACE/NAME, or as NAME in the release's namespace. No others can be read.
  secretNames: []
  resources:
    requests: { cpu: 10m, memory: 96Mi }
    limits: { memory: 512Mi }
  provisioner:
    image: registry.k8s.io/sig-storage/csi-provisioner:v6.3.0
    resources:
      requests: { cpu: 10m, memory: 32Mi }
    # Publishes each share's room, so that the scheduler knows it for claims that wait for their first consumer.
    publishCapacity: false
  resizer:
    image: registry.k8s.io/sig-storage/csi-resizer:v2.2.1
    resources:
      requests: { cpu: 10m, memory: 32Mi }
  snapshotter:
    # Without the snapshot CRDs it waits for them, and says so in its log.
    enabled: true
    image: registry.k8s.io/sig-storage/csi-snapshotter:v8.6.0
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
  # It takes up to 256 MiB with 100 idle volumes, and 512 MiB under load. Add what you add to writeBudgetMib.
  resources:
    requests: { cpu: 50m, memory: 256Mi }
    limits: { memory: 768Mi }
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
#     parameters: { server: nas.example.com, share: /export/kubernetes, enforceCapacity: 'true' }
#     mountOptions: [noatime]
#     reclaimPolicy: Delete
#     allowVolumeExpansion: true
#     volumeBindingMode: Immediate
#     annotations: { storageclass.kubernetes.io/is-default-class: 'true' }
storageClasses: []
