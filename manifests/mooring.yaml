---
# Source: mooring/crds/nfsexports.yaml
# Generated from src/kube/resources.ts by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: nfsexports.mooring.dev
spec:
  group: mooring.dev
  scope: Cluster
  names:
    kind: NfsExport
    plural: nfsexports
    singular: nfsexport
    shortNames:
      - nfse
    categories:
      - mooring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Namespace
          type: string
          jsonPath: .spec.claim.namespace
        - name: Claim
          type: string
          jsonPath: .spec.claim.name
        - name: Server
          type: string
          jsonPath: .spec.server
        - name: Path
          type: string
          jsonPath: .spec.path
          priority: 1
        - name: Capacity
          type: string
          jsonPath: .spec.capacity
        - name: Used
          type: string
          jsonPath: .status.used
          priority: 1
        - name: Used%
          type: integer
          jsonPath: .status.usedPercent
          priority: 1
        - name: Nodes
          type: integer
          jsonPath: .status.nodeCount
        - name: Health
          type: string
          jsonPath: .status.health
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Healthy")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec:
              type: object
              properties:
                claim:
                  type: object
                  properties:
                    namespace:
                      type: string
                    name:
                      type: string
                  required:
                    - namespace
                    - name
                server:
                  type: string
                  description: The NfsServer, or the host that the class names.
                path:
                  type: string
                  description: On that host, or within the share of that NfsServer.
                capacity:
                  type: string
              required:
                - server
                - path
              description: A copy of what the PersistentVolume says. Edits are undone.
            status:
              type: object
              properties:
                observedGeneration:
                  type: integer
                conditions:
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      lastTransitionTime:
                        type: string
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                health:
                  description: Healthy, NotMounted, Unknown, or the worst thing wrong.
                  type: string
                nodeCount:
                  type: integer
                nodes:
                  description: "The nodes that mount it: at most 50, the unwell first."
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                      health:
                        type: string
                      message:
                        type: string
                      recovery:
                        type: string
                        description: hard, soft or softerr.
                      fatalNetErrors:
                        type: string
                        description: The network-error policy in force.
                      fatalNetErrorsSource:
                        type: string
                        description: Where that value came from.
                    required:
                      - name
                      - health
                      - recovery
                      - fatalNetErrors
                      - fatalNetErrorsSource
                usedPercent:
                  description: Of its limit or of its file system, whichever is fuller, to within five points.
                  type: integer
                usedBytes:
                  description: What the volume holds, to within 1%, as a node last said.
                  type: integer
                usedInodes:
                  description: Its files and directories.
                  type: integer
                used:
                  description: usedBytes, rounded for reading.
                  type: string
          required:
            - spec
          description: A volume, and how it is doing.

---
# Source: mooring/crds/nfsmountpolicies.yaml
# Generated from src/kube/resources.ts by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: nfsmountpolicies.mooring.dev
spec:
  group: mooring.dev
  scope: Namespaced
  names:
    kind: NfsMountPolicy
    plural: nfsmountpolicies
    singular: nfsmountpolicy
    shortNames:
      - nfsmp
    categories:
      - mooring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Options
          type: string
          jsonPath: .status.inForce
        - name: InForce
          type: string
          jsonPath: .status.conditions[?(@.type=="InForce")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="InForce")].reason
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec:
              type: object
              properties:
                fatalNetErrors:
                  description: Whether I/O fails when the network is gone.
                  type: string
                  enum:
                    - default
                    - none
                    - ENETDOWN:ENETUNREACH
                recovery:
                  description: Whether I/O fails when the server stays silent.
                  type: string
                  enum:
                    - hard
                    - soft
                    - softerr
                timeo:
                  description: Tenths of a second that one attempt may take.
                  type: integer
                  minimum: 1
                  maximum: 6000
                retrans:
                  description: How many more attempts a soft mount makes.
                  type: integer
                  minimum: 0
                  maximum: 1000
                softreval:
                  description: Use cached names and attributes when renewing them times out.
                  type: boolean
            status:
              type: object
              properties:
                observedGeneration:
                  type: integer
                conditions:
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      lastTransitionTime:
                        type: string
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                inForce:
                  description: The mount options that it adds to the namespace's volumes.
                  type: string
          required:
            - spec
          description: What a namespace's volumes do when their server or network goes away.

---
# Source: mooring/crds/nfsservers.yaml
# Generated from src/kube/resources.ts by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: nfsservers.mooring.dev
spec:
  group: mooring.dev
  scope: Cluster
  names:
    kind: NfsServer
    plural: nfsservers
    singular: nfsserver
    shortNames:
      - nfss
    categories:
      - mooring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Address
          type: string
          jsonPath: .status.address
        - name: Volumes
          type: integer
          jsonPath: .status.volumes
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec:
              type: object
              properties:
                addresses:
                  description: Names or addresses of one existing server, tried in order. Running mounts follow a change.
                  minItems: 1
                  maxItems: 8
                  type: array
                  items:
                    type: string
                    maxLength: 253
                    pattern: ^([A-Za-z0-9_][A-Za-z0-9_.-]*|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)$
                share:
                  description: The exported directory that holds the volumes.
                  type: string
                  maxLength: 4096
                  pattern: ^\/
                mountOptions:
                  description: For all its volumes. A volume's own options win.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    maxLength: 1024
                managed:
                  description: Have Mooring run the server.
                  type: object
                  properties:
                    size:
                      default: 10Gi
                      description: The size of the server's claim. It can grow, if the claim's class allows that.
                      type: string
                      maxLength: 32
                      pattern: ^\d+(\.\d+)?([mkMGTP]|[KMGTP]i)?$
                    storageClassName:
                      description: The class of the server's claim. By default, one that is not Mooring's.
                      type: string
                      minLength: 1
                      maxLength: 253
                    nodeName:
                      description: Keep the data in a directory of this node. The default on a cluster with no other class.
                      type: string
                      minLength: 1
                      maxLength: 253
                    squash:
                      default: none
                      description: Which users the server treats as nobody.
                      type: string
                      enum:
                        - none
                        - root
                        - all
                    resources:
                      description: For the server's container.
                      type: object
                      properties:
                        requests:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                        limits:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                  x-kubernetes-validations:
                    - rule: "!(has(self.storageClassName) && has(self.nodeName))"
                      message: give storageClassName or nodeName, not both
                    - rule: "has(self.storageClassName) ? has(oldSelf.storageClassName) && self.storageClassName == oldSelf.storageClassName : !has(oldSelf.storageClassName)"
                      message: storageClassName cannot change
                    - rule: "has(self.nodeName) ? has(oldSelf.nodeName) && self.nodeName == oldSelf.nodeName : !has(oldSelf.nodeName)"
                      message: nodeName cannot change
              x-kubernetes-validations:
                - rule: "has(self.managed) ? !has(self.addresses) && !has(self.share) : has(self.addresses) && has(self.share)"
                  message: give addresses and share, or managed
                - rule: has(self.managed) == has(oldSelf.managed)
                  message: a server cannot change between existing and managed
                - rule: "!has(self.share) || !has(oldSelf.share) || self.share == oldSelf.share"
                  message: share cannot change, since volumes lie in it
            status:
              type: object
              properties:
                observedGeneration:
                  type: integer
                conditions:
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      lastTransitionTime:
                        type: string
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                address:
                  description: The address that nodes try first.
                  type: string
                volumes:
                  description: How many PersistentVolumes name this server.
                  type: integer
          required:
            - spec
          description: An NFS server that classes can name.
          x-kubernetes-validations:
            - rule: self.metadata.name.matches('^[a-z0-9]([a-z0-9-]{0,38}[a-z0-9])?$')
              message: the name must be at most 40 lower-case letters, digits and hyphens

---
# Source: mooring/templates/controller-rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mooring-controller
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: controller
  namespace: "mooring"

---
# Source: mooring/templates/node-rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
  namespace: "mooring"

---
# Source: mooring/templates/operator-rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mooring-operator
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: operator
  namespace: "mooring"

---
# Source: mooring/templates/server-rbac.yaml
# Managed servers outlive the release, and their pods cannot start without their account.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: mooring-server
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: server
  namespace: "mooring"
  annotations:
    helm.sh/resource-policy: keep

---
# Source: mooring/templates/storage-classes.yaml
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: "mooring"
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: class
  annotations: {}
provisioner: "nfs.mooring.dev"
parameters: {"enforceCapacity":"true","mountPermissions":"0777","nfsServer":"mooring"}
mountOptions: []
reclaimPolicy: Delete
allowVolumeExpansion: true
volumeBindingMode: Immediate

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
  - apiGroups: [mooring.dev]
    resources: [nfsservers]
    verbs: [list, watch]
  # The rest is for the sidecars. The controller itself only reads these, and records events.
  - apiGroups: ['']
    resources: [persistentvolumes]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: ['']
    resources: [persistentvolumeclaims]
    verbs: [get, list, watch, update, patch]
  - apiGroups: ['']
    resources: [persistentvolumeclaims/status]
    verbs: [patch]
  - apiGroups: [storage.k8s.io]
    resources: [storageclasses, volumeattributesclasses]
    verbs: [get, list, watch]
  - apiGroups: [snapshot.storage.k8s.io]
    resources: [volumesnapshotclasses]
    verbs: [get, list, watch]
  - apiGroups: [snapshot.storage.k8s.io]
    resources: [volumesnapshots, volumesnapshotcontents]
    verbs: [get, list, watch, update, patch]
  - apiGroups: [snapshot.storage.k8s.io]
    resources: [volumesnapshotcontents/status]
    verbs: [update, patch]
  # A claim that waits for its first consumer names a node.
  - apiGroups: ['']
    resources: [nodes]
    verbs: [get]
  - apiGroups: ['']
    resources: [events]
    verbs: [create, patch]

---
# Source: mooring/templates/node-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
rules:
  - apiGroups: [mooring.dev]
    resources: [nfsservers, nfsmountpolicies]
    verbs: [list, watch]
  - apiGroups: [mooring.dev]
    resources: [nfsexports]
    verbs: [list]
  # A node owns its plugin's Lease.
  - apiGroups: ['']
    resources: [nodes]
    verbs: [get]

---
# Source: mooring/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: mooring-operator
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: operator
rules:
  - apiGroups: [mooring.dev]
    resources: [nfsexports]
    verbs: [list, watch, create, patch, delete]
  - apiGroups: [mooring.dev]
    resources: [nfsservers]
    verbs: [list, watch, patch]
  - apiGroups: [mooring.dev]
    resources: [nfsmountpolicies]
    verbs: [list, watch]
  - apiGroups: [mooring.dev]
    resources: [nfsexports/status, nfsservers/status, nfsmountpolicies/status]
    verbs: [patch]
  # It writes only the volume of a server whose data is in a node's directory.
  - apiGroups: ['']
    resources: [persistentvolumes]
    verbs: [get, list, watch, create, patch]
  - apiGroups: ['']
    resources: [nodes]
    verbs: [list]
  - apiGroups: [storage.k8s.io]
    resources: [storageclasses]
    verbs: [list]
  - apiGroups: ['']
    resources: [events]
    verbs: [create]

---
# Source: mooring/templates/operator-rbac.yaml
# Those who may edit a namespace may edit its mount policies.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: mooring-policy-edit
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: policy-edit
    rbac.authorization.k8s.io/aggregate-to-edit: 'true'
rules:
  - apiGroups: [mooring.dev]
    resources: [nfsmountpolicies]
    verbs: [create, update, patch, delete]

---
# Source: mooring/templates/operator-rbac.yaml
# Those who may view a namespace may view its mount policies.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: mooring-policy-view
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: policy-view
    rbac.authorization.k8s.io/aggregate-to-view: 'true'
rules:
  - apiGroups: [mooring.dev]
    resources: [nfsmountpolicies]
    verbs: [get, list, watch]

---
# Source: mooring/templates/server-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: mooring-server
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: server
rules:
  - apiGroups: ['']
    resources: [persistentvolumes]
    verbs: [list, watch]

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
    namespace: "mooring"

---
# Source: mooring/templates/node-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: mooring-node
subjects:
  - kind: ServiceAccount
    name: mooring-node
    namespace: "mooring"

---
# Source: mooring/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: mooring-operator
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: operator
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: mooring-operator
subjects:
  - kind: ServiceAccount
    name: mooring-operator
    namespace: "mooring"

---
# Source: mooring/templates/server-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: mooring-server
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: server
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: mooring-server
subjects:
  - kind: ServiceAccount
    name: mooring-server
    namespace: "mooring"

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
  namespace: "mooring"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update, patch]


---
# Source: mooring/templates/node-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
  namespace: "mooring"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, patch]


---
# Source: mooring/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: mooring-operator
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: operator
  namespace: "mooring"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, list, watch, create, patch]
  - apiGroups: ['']
    resources: [services, persistentvolumeclaims]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [apps]
    resources: [statefulsets]
    verbs: [list, watch, create, patch]


---
# Source: mooring/templates/server-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: mooring-server
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: server
  namespace: "mooring"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [list, watch]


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
  namespace: "mooring"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: mooring-controller
subjects:
  - kind: ServiceAccount
    name: mooring-controller
    namespace: "mooring"

---
# Source: mooring/templates/node-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: mooring-node
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: node
  namespace: "mooring"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: mooring-node
subjects:
  - kind: ServiceAccount
    name: mooring-node
    namespace: "mooring"

---
# Source: mooring/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: mooring-operator
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: operator
  namespace: "mooring"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: mooring-operator
subjects:
  - kind: ServiceAccount
    name: mooring-operator
    namespace: "mooring"

---
# Source: mooring/templates/server-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: mooring-server
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: server
  namespace: "mooring"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: mooring-server
subjects:
  - kind: ServiceAccount
    name: mooring-server
    namespace: "mooring"

---
# Source: mooring/templates/keeper.yaml
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: mooring-keeper
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: keeper
  namespace: "mooring"
spec:
  # A keeper is told to stop only once its successor is running beside it. It then stays while the node plugin is away.
  minReadySeconds: 5
  updateStrategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 10%
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: mooring
      app.kubernetes.io/instance: "mooring"
      app.kubernetes.io/component: keeper
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mooring
        app.kubernetes.io/instance: "mooring"
        app.kubernetes.io/component: keeper
    spec:
      serviceAccountName: mooring-node
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      priorityClassName: system-node-critical
      tolerations:
      - operator: Exists
      automountServiceAccountToken: false
      # It uses no network, and must not wait for the pod network to start.
      hostNetwork: true
      # Whether a blocked process has been killed is read from /proc.
      hostPID: true
      # It stops at once, unless the node plugin is away too.
      terminationGracePeriodSeconds: 300
      containers:
        - name: keeper
          image: "mooring:0.1.0"
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          args:
            - keeper
            - --log-level=info
          env:
            # Each mount whose server is stalled can hold one thread.
            - name: UV_THREADPOOL_SIZE
              value: "32"
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
            runAsUser: 0
            runAsGroup: 0
          resources: {"requests":{"cpu":"5m","memory":"64Mi"}}
          volumeMounts:
            - name: state
              mountPath: /run/mooring
      volumes:
        - name: state
          hostPath:
            path: /run/mooring/nfs.mooring.dev
            type: DirectoryOrCreate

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
  namespace: "mooring"
spec:
  updateStrategy: {"type":"RollingUpdate"}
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
      annotations:
        # The version of the protocol in which it hands its mounts to the keeper.
        mooring.dev/hand-over: "1"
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
      # Time to wait for a keeper that is restarting, or else to write back what is buffered.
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
            - --namespace=mooring
            - --write-budget-mib=128
            - --log-level=info
            - --metrics-address=:29665
          ports:
            - name: metrics
              containerPort: 29665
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
          resources: {"limits":{"memory":"768Mi"},"requests":{"cpu":"50m","memory":"256Mi"}}
          volumeMounts:
            - name: kubelet
              mountPath: "/var/lib/kubelet"
              mountPropagation: Bidirectional
            - name: state
              mountPath: /run/mooring
            - name: netns
              mountPath: /run/netns
              mountPropagation: HostToContainer
      volumes:
        - name: kubelet
          hostPath:
            path: "/var/lib/kubelet"
            type: Directory
        - name: state
          hostPath:
            path: /run/mooring/nfs.mooring.dev
            type: DirectoryOrCreate
        # For the mount option netns=.
        - name: netns
          hostPath:
            path: /run/netns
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
  namespace: "mooring"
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
            - --namespace=mooring
            - --log-level=info
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_UID
              valueFrom:
                fieldRef:
                  fieldPath: metadata.uid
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
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources: {"requests":{"cpu":"10m","memory":"32Mi"}}
          volumeMounts:
            - name: socket
              mountPath: /csi
          args:
            - --csi-address=/csi/csi.sock
            - --leader-election
            - --timeout=120s
            - --extra-create-metadata
            - --retry-interval-max=60s
        - name: resizer
          image: "registry.k8s.io/sig-storage/csi-resizer:v2.2.1"
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources: {"requests":{"cpu":"10m","memory":"32Mi"}}
          volumeMounts:
            - name: socket
              mountPath: /csi
          args:
            - --csi-address=/csi/csi.sock
            - --leader-election
            - --timeout=120s
            # Volumes grow while in use, so it need not watch every pod.
            - --handle-volume-inuse-error=false
            - --retry-interval-max=60s
        - name: snapshotter
          image: "registry.k8s.io/sig-storage/csi-snapshotter:v8.6.0"
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources: {"requests":{"cpu":"10m","memory":"32Mi"}}
          volumeMounts:
            - name: socket
              mountPath: /csi
          args:
            - --csi-address=/csi/csi.sock
            - --leader-election
            - --timeout=120s
            - --extra-create-metadata
            # This is how late a snapshot that has finished can be seen to be ready.
            - --retry-interval-max=20s
            - --feature-gates=CSIVolumeGroupSnapshot=false
      volumes:
        - name: socket
          emptyDir: {}

---
# Source: mooring/templates/operator.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mooring-operator
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: operator
  namespace: "mooring"
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: mooring
      app.kubernetes.io/instance: "mooring"
      app.kubernetes.io/component: operator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mooring
        app.kubernetes.io/instance: "mooring"
        app.kubernetes.io/component: operator
    spec:
      serviceAccountName: mooring-operator
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      priorityClassName: system-cluster-critical
      securityContext:
        seccompProfile:
          type: RuntimeDefault
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
      containers:
        - name: mooring
          image: "mooring:0.1.0"
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          args:
            - operator
            - --namespace=mooring
            - --driver-name=nfs.mooring.dev
            - "--server-image=mooring:0.1.0"
            - --server-image-pull-policy=IfNotPresent
            - --server-service-account=mooring-server
            - --health-address=:29664
            - --log-level=info
          livenessProbe:
            httpGet: {"path":"/healthz","port":29664}
            periodSeconds: 30
            timeoutSeconds: 15
            failureThreshold: 6
          readinessProbe:
            httpGet: {"path":"/readyz","port":29664}
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          resources: {"limits":{"memory":"1Gi"},"requests":{"cpu":"10m","memory":"96Mi"}}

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
  # Only then does kubelet say that a volume is inline.
  podInfoOnMount: false
  fsGroupPolicy: File
  seLinuxMount: true
  storageCapacity: false
  volumeLifecycleModes: [Persistent]

---
# Source: mooring/templates/server.yaml
apiVersion: mooring.dev/v1alpha1
kind: NfsServer
metadata:
  name: "mooring"
  labels:
    app.kubernetes.io/name: mooring
    app.kubernetes.io/instance: "mooring"
    app.kubernetes.io/component: server
  annotations:
    helm.sh/resource-policy: keep
spec:
  managed:
    size: "10Gi"
    squash: "none"
