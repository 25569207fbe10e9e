---
# Source: mooring/templates/controller-rbac.yaml
# Only the provisioner sidecar uses these rights.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
  namespace: "kube-system"

---
# Source: mooring/templates/node.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
  namespace: "kube-system"
automountServiceAccountToken: false

---
# Source: mooring/templates/controller-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
rules:
  - apiGroups: ['']
    resources: [persistentvolumes]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: ['']
    resources: [persistentvolumeclaims]
    verbs: [get, list, watch, update]
  - apiGroups: [storage.k8s.io]
    resources: [storageclasses]
    verbs: [get, list, watch]
  # A claim that waits for its first consumer names a node.
  - apiGroups: ['']
    resources: [nodes]
    verbs: [get]
  - apiGroups: ['']
    resources: [events]
    verbs: [create, patch]

---
# Source: mooring/templates/controller-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: mooring-controller
subjects:
  - kind: ServiceAccount
    name: mooring-controller
    namespace: "kube-system"

---
# Source: mooring/templates/controller-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
  namespace: "kube-system"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]


---
# Source: mooring/templates/controller-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
  namespace: "kube-system"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: mooring-controller
subjects:
  - kind: ServiceAccount
    name: mooring-controller
    namespace: "kube-system"

---
# Source: mooring/templates/node.yaml
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
  namespace: "kube-system"
spec:
  updateStrategy: {"type":"OnDelete"}
  selector:
    matchLabels:
      app.kubernetes.io/name: mooring
      app.kubernetes.io/instance: "mooring"
      app.kubernetes.io/component: node
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mooring
        app.kubernetes.io/instance: "mooring"
        app.kubernetes.io/component: node
    spec:
      serviceAccountName: mooring-node
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      priorityClassName: system-node-critical
      tolerations:
      - operator: Exists
      # Servers see the node's address, and mounts do not depend on the pod network.
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      # A caller's groups and pending signals are read from /proc.
      hostPID: true
      # Time to write back what is buffered.
      terminationGracePeriodSeconds: 120
      containers:
        - name: mooring
          image: "mooring:0.1.0"
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          args:
            - node
            - "--endpoint=unix:///var/lib/kubelet/plugins/nfs.mooring.dev/csi.sock"
            - "--registration-dir=/var/lib/kubelet/plugins_registry"
            - --node-id=$(NODE_NAME)
            - --driver-name=nfs.mooring.dev
            - --health-address=127.0.0.1:29663
            - --log-level=info
          env:
            - name: NODE_NAME
              valueFrom:
                fieldRef:
                  fieldPath: spec.nodeName
          livenessProbe:
            httpGet: {"host":"127.0.0.1","path":"/healthz","port":29663}
            periodSeconds: 30
            timeoutSeconds: 15
            failureThreshold: 6
          readinessProbe:
            httpGet: {"host":"127.0.0.1","path":"/readyz","port":29663}
            periodSeconds: 5
            timeoutSeconds: 5
          # Kubernetes lets mounts propagate to the node only from a privileged container.
          securityContext:
            privileged: true
            runAsUser: 0
            runAsGroup: 0
            readOnlyRootFilesystem: true
          resources: {"requests":{"cpu":"50m","memory":"192Mi"}}
          volumeMounts:
            - name: kubelet
              mountPath: "/var/lib/kubelet"
              mountPropagation: Bidirectional
            - name: state
              mountPath: /run/mooring
      volumes:
        - name: kubelet
          hostPath:
            path: "/var/lib/kubelet"
            type: Directory
        - name: state
          hostPath:
            path: /run/mooring/nfs.mooring.dev
            type: DirectoryOrCreate

---
# Source: mooring/templates/controller.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
  namespace: "kube-system"
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: mooring
      app.kubernetes.io/instance: "mooring"
      app.kubernetes.io/component: controller
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mooring
        app.kubernetes.io/instance: "mooring"
        app.kubernetes.io/component: controller
    spec:
      serviceAccountName: mooring-controller
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      priorityClassName: system-cluster-critical
      # Most exports demand a source port below 1024.
      securityContext:
        seccompProfile:
          type: RuntimeDefault
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        sysctls:
          - name: net.ipv4.ip_unprivileged_port_start
            value: '0'
      containers:
        - name: mooring
          image: "mooring:0.1.0"
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          args:
            - controller
            - --endpoint=unix:///csi/csi.sock
            - --driver-name=nfs.mooring.dev
            - --default-on-delete=delete
            - --health-address=:29662
            - --log-level=info
          ports:
            - name: health
              containerPort: 29662
          livenessProbe:
            httpGet: {"path":"/healthz","port":"health"}
            periodSeconds: 30
            timeoutSeconds: 15
            failureThreshold: 6
          readinessProbe:
            httpGet: {"path":"/readyz","port":"health"}
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources: {"limits":{"memory":"512Mi"},"requests":{"cpu":"10m","memory":"96Mi"}}
          volumeMounts:
            - name: socket
              mountPath: /csi
        - name: provisioner
          image: "registry.k8s.io/sig-storage/csi-provisioner:v6.3.0"
          args:
            - --csi-address=/csi/csi.sock
            - --leader-election
            - --extra-create-metadata
            - --timeout=120s
            - --retry-interval-max=60s
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources: {"requests":{"cpu":"10m","memory":"32Mi"}}
          volumeMounts:
            - name: socket
              mountPath: /csi
      volumes:
        - name: socket
          emptyDir: {}

---
# Source: mooring/templates/driver.yaml
apiVersion: storage.k8s.io/v1
kind: CSIDriver
metadata:
  name: "nfs.mooring.dev"
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: driver
spec:
  attachRequired: false
  podInfoOnMount: false
  fsGroupPolicy: File
  volumeLifecycleModes: [Persistent]
