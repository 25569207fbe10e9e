apiVersion: storage.k8s.io/v1
kind: CSIDriver
metadata:
  name: {{ .Values.driver.name | quote }}
  labels:
    {{- include "mooring.selector" (list . "driver") | nindent 4 }}
spec:
  attachRequired: false
  podInfoOnMount: false
  fsGroupPolicy: {{ .Values.driver.fsGroupPolicy }}
  volumeLifecycleModes: [Persistent]
