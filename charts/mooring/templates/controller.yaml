{{- $component := list . "controller" -}}
{{- $values := .Values.controller -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
spec:
  replicas: {{ $values.replicas }}
  {{- if $values.hostNetwork }}
  # Two pods cannot share a node's port.
  strategy:
    rollingUpdate: { maxSurge: 0, maxUnavailable: 1 }
  {{- end }}
  selector:
    matchLabels:
      {{- include "mooring.selector" $component | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "mooring.selector" $component | nindent 8 }}
    spec:
      {{- include "mooring.placement" $component | nindent 6 }}
      {{- if $values.hostNetwork }}
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      {{- end }}
      # Most exports demand a source port below 1024.
      securityContext:
        seccompProfile:
          type: RuntimeDefault
        {{- if $values.hostNetwork }}
        runAsUser: 0
        runAsGroup: 0
        {{- else }}
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        sysctls:
          - name: net.ipv4.ip_unprivileged_port_start
            value: '0'
        {{- end }}
      containers:
        - name: mooring
          {{- include "mooring.image" . | nindent 10 }}
          args:
            - controller
            - --endpoint=unix:///csi/csi.sock
            - --driver-name={{ .Values.driver.name }}
            - --default-on-delete={{ $values.defaultOnDelete }}
            - --health-address=:{{ int $values.healthPort }}
            - --namespace={{ .Release.Namespace }}
            - --log-level={{ .Values.logLevel }}
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_UID
              valueFrom:
                fieldRef:
                  fieldPath: metadata.uid
          ports:
            - name: health
              containerPort: {{ int $values.healthPort }}
          {{- include "mooring.probes" (dict "port" "health") | nindent 10 }}
          {{- include "mooring.confined" (ternary (list "NET_BIND_SERVICE") list $values.hostNetwork) | nindent 10 }}
          resources: {{ toJson $values.resources }}
          volumeMounts:
            - name: socket
              mountPath: /csi
        - name: provisioner
          image: {{ $values.provisioner.image | quote }}
          args:
            - --csi-address=/csi/csi.sock
            - --leader-election
            - --extra-create-metadata
            - --timeout=120s
            - --retry-interval-max=60s
          {{- include "mooring.confined" list | nindent 10 }}
          resources: {{ toJson $values.provisioner.resources }}
          volumeMounts:
            - name: socket
              mountPath: /csi
      volumes:
        - name: socket
          emptyDir: {}
