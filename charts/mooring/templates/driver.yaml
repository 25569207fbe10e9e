apiVersion: storage.k8s.io/v1
kind: CSIDriver
metadata:
  name: {{ .Values.driver.name | quote }}
  labels:
    {{- include "mooring.selector" (list . "driver") | nindent 4 }}
spec:
  attachRequired: false
  {{- $inline := .Values.driver.inlineVolumes | default false }}
  # Only then does kubelet say that a volume is inline.
  podInfoOnMount: {{ $inline }}
  fsGroupPolicy: {{ .Values.driver.fsGroupPolicy }}
  seLinuxMount: {{ dig "seLinuxMount" true .Values.driver }}
  storageCapacity: {{ .Values.controller.provisioner.publishCapacity | default false }}
  volumeLifecycleModes: [Persistent{{ if $inline }}, Ephemeral{{ end }}]
