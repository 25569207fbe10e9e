{{- $component := list . "controller" -}}
{{- $secrets := dict -}}
{{- range .Values.controller.secretNames -}}
{{- $namespace := ternary (dir .) $.Release.Namespace (contains "/" .) -}}
{{- $_ := set $secrets $namespace (append (index $secrets $namespace | default list) (base .)) -}}
{{- end -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "mooring.metadata" $component | nindent 2 }}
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
  {{- if .Values.controller.provisioner.publishCapacity }}
  - apiGroups: ['']
    resources: [nodes]
    verbs: [list, watch]
  - apiGroups: [storage.k8s.io]
    resources: [csinodes]
    verbs: [get, list, watch]
  {{- end }}
  - apiGroups: ['']
    resources: [events]
    verbs: [create, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update, patch]
  {{- if .Values.controller.provisioner.publishCapacity }}
  - apiGroups: [storage.k8s.io]
    resources: [csistoragecapacities]
    verbs: [get, list, watch, create, update, patch, delete]
  # To find the Deployment, which owns those.
  - apiGroups: ['']
    resources: [pods]
    verbs: [get]
  - apiGroups: [apps]
    resources: [replicasets]
    verbs: [get]
  {{- end }}
  {{- with index $secrets .Release.Namespace }}
  - apiGroups: ['']
    resources: [secrets]
    resourceNames: {{ toJson . }}
    verbs: [get]
  {{- end }}
{{ include "mooring.bindings" $component }}
{{- range $namespace, $names := omit $secrets .Release.Namespace }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "mooring.metadata" $component | nindent 2 }}
  namespace: {{ quote $namespace }}
rules:
  - apiGroups: ['']
    resources: [secrets]
    resourceNames: {{ toJson $names }}
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "mooring.metadata" $component | nindent 2 }}
  namespace: {{ quote $namespace }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: {{ include "mooring.name" $ }}-controller
subjects:
  - kind: ServiceAccount
    name: {{ include "mooring.name" $ }}-controller
    namespace: {{ quote $.Release.Namespace }}
{{- end }}
