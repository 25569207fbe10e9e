{{- $classes := .Values.storageClasses }}
{{- if .Values.server.enabled }}
{{- $own := deepCopy .Values.storageClass }}
{{- $_ := set $own "parameters" (include "mooring.ownParameters" . | fromJson) }}
{{- if $own.default }}
{{- $_ := set $own "annotations" (dict "storageclass.kubernetes.io/is-default-class" "true") }}
{{- end }}
{{- $classes = prepend $classes $own }}
{{- end }}
{{- range $classes }}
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
allowVolumeExpansion: {{ dig "allowVolumeExpansion" true . }}
volumeBindingMode: {{ .volumeBindingMode | default "Immediate" }}
{{- end }}
