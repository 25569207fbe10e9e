{{- $component := list . "operator" -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
spec:
  replicas: {{ .Values.operator.replicas }}
  selector:
    matchLabels:
      {{- include "mooring.selector" $component | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "mooring.selector" $component | nindent 8 }}
    spec:
      {{- include "mooring.placement" $component | nindent 6 }}
      securityContext:
        seccompProfile:
          type: RuntimeDefault
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
      containers:
        - name: mooring
          {{- include "mooring.image" . | nindent 10 }}
          args:
            - operator
            - --namespace={{ .Release.Namespace }}
            - --driver-name={{ .Values.driver.name }}
            - {{ printf "--server-image=%s" (include "mooring.imageName" .) | quote }}
            - --server-image-pull-policy={{ .Values.image.pullPolicy }}
            - --server-service-account={{ include "mooring.name" . }}-server
            - --health-address=:29664
            - --log-level={{ .Values.logLevel }}
            {{- if not .Values.mountPolicies.enabled }}
            - --no-mount-policies
            {{- end }}
          {{- include "mooring.probes" (dict "port" 29664) | nindent 10 }}
          {{- include "mooring.confined" list | nindent 10 }}
          resources: {{ toJson .Values.operator.resources }}
