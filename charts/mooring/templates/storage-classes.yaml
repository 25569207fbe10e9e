{{- range .Values.storageClasses }}
---
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: {{ .name | quote }}
  labels:
    {{- include "mooring.selector" (list $ "class") | nindent 4 }}
  annotations: {{ .annotations | default dict | toJson }}
provisioner: {{ $.Values.driver.name | quote }}
parameters: {{ toJson .parameters }}
mountOptions: {{ .mountOptions | default list | toJson }}
reclaimPolicy: {{ .reclaimPolicy | default "Delete" }}
volumeBindingMode: {{ .volumeBindingMode | default "Immediate" }}
{{- end }}
