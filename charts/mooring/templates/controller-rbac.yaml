{{- $component := list . "controller" -}}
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
  # The rest is for the provisioner sidecar.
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
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update, patch]
  {{- with .Values.controller.secretNames }}
  - apiGroups: ['']
    resources: [secrets]
    resourceNames: {{ toJson . }}
    verbs: [get]
  {{- end }}
{{ include "mooring.bindings" $component }}
