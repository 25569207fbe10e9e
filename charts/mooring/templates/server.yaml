{{- if .Values.server.enabled }}
apiVersion: mooring.dev/v1alpha1
kind: NfsServer
metadata:
  name: {{ quote .Values.server.name }}
  labels:
    {{- include "mooring.selector" (list . "server") | nindent 4 }}
  annotations:
    helm.sh/resource-policy: keep
spec:
  managed:
    {{- range $key := list "size" "squash" "storageClassName" "nodeName" "resources" }}
    {{- with index $.Values.server $key }}
    {{ $key }}: {{ toJson . }}
    {{- end }}
    {{- end }}
{{- end }}
