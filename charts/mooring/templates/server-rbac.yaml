{{- $component := list . "server" -}}
# Managed servers outlive the release, and their pods cannot start without their account.
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
  annotations:
    helm.sh/resource-policy: keep
{{- with .Values.imagePullSecrets }}
imagePullSecrets: {{ toJson . }}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "mooring.metadata" $component | nindent 2 }}
rules:
  - apiGroups: ['']
    resources: [persistentvolumes]
    verbs: [list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [list, watch]
{{ include "mooring.bindings" $component }}
