{{- $component := list . "operator" -}}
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
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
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
{{ include "mooring.bindings" $component }}
{{- range $role, $verbs := dict "view" "get, list, watch" "edit" "create, update, patch, delete" }}
---
# Those who may {{ $role }} a namespace may {{ $role }} its mount policies.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "mooring.metadata" (list $ (printf "policy-%s" $role)) | nindent 2 }}
    rbac.authorization.k8s.io/aggregate-to-{{ $role }}: 'true'
rules:
  - apiGroups: [mooring.dev]
    resources: [nfsmountpolicies]
    verbs: [{{ $verbs }}]
{{- end }}
