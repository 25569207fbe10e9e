{{- $component := list . "node" -}}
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
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, patch]
{{ include "mooring.bindings" $component }}
