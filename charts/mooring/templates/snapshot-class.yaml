{{- $class := .Values.volumeSnapshotClass | default dict }}
{{- $served := and (dig "enabled" true (.Values.controller.snapshotter | default dict)) (.Capabilities.APIVersions.Has "snapshot.storage.k8s.io/v1") }}
{{- if and $served (dig "create" true $class) }}
apiVersion: snapshot.storage.k8s.io/v1
kind: VolumeSnapshotClass
metadata:
  name: {{ $class.name | default "mooring" | quote }}
  labels:
    {{- include "mooring.selector" (list . "class") | nindent 4 }}
  {{- if $class.default }}
  annotations:
    snapshot.storage.kubernetes.io/is-default-class: "true"
  {{- end }}
driver: {{ .Values.driver.name | quote }}
deletionPolicy: {{ $class.deletionPolicy | default "Delete" }}
parameters: {{ $class.parameters | default dict | toJson }}
{{- end }}
