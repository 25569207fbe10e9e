{{- $component := list . "keeper" -}}
{{- /* `helm upgrade --reuse-values` from a release without a keeper brings no values for it. */ -}}
{{- $values := .Values.keeper | default dict -}}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
spec:
  # A keeper is told to stop only once its successor is running beside it. It then stays while the node plugin is away.
  minReadySeconds: 5
  updateStrategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 10%
      maxUnavailable: 0
  selector:
    matchLabels:
      {{- include "mooring.selector" $component | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "mooring.selector" $component | nindent 8 }}
    spec:
      {{- include "mooring.placement" (list . "node") | nindent 6 }}
      automountServiceAccountToken: false
      # It uses no network, and must not wait for the pod network to start.
      hostNetwork: true
      # Whether a blocked process has been killed is read from /proc.
      hostPID: true
      # It stops at once, unless the node plugin is away too.
      terminationGracePeriodSeconds: 300
      containers:
        - name: keeper
          {{- include "mooring.image" . | nindent 10 }}
          args:
            - keeper
            - --log-level={{ .Values.logLevel }}
          env:
            # Each mount whose server is stalled can hold one thread.
            - name: UV_THREADPOOL_SIZE
              value: "32"
          {{- include "mooring.confined" list | nindent 10 }}
            runAsUser: 0
            runAsGroup: 0
          resources: {{ $values.resources | default (dict "requests" (dict "cpu" "5m" "memory" "64Mi")) | toJson }}
          volumeMounts:
            - name: state
              mountPath: /run/mooring
      volumes:
        - name: state
          hostPath:
            path: /run/mooring/{{ .Values.driver.name }}
            type: DirectoryOrCreate
