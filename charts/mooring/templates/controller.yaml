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
            {{- if $values.takeOver }}
            - --take-over
            {{- end }}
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
        {{- /* `helm upgrade --reuse-values` from a release without these two brings no values for them. */}}
        {{- $resizer := merge (deepCopy ($values.resizer | default dict)) (dict "image" "registry.k8s.io/sig-storage/csi-resizer:v2.2.1") }}
        {{- $snapshotter := merge (deepCopy ($values.snapshotter | default dict)) (dict "image" "registry.k8s.io/sig-storage/csi-snapshotter:v8.6.0") }}
        {{- include "mooring.sidecar" (list "provisioner" $values.provisioner) | nindent 8 }}
            - --extra-create-metadata
            - --retry-interval-max=60s
          {{- if $values.provisioner.publishCapacity }}
            - --enable-capacity
            - --capacity-for-immediate-binding
            - --capacity-ownerref-level=2
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: NAMESPACE
              value: {{ quote .Release.Namespace }}
          {{- end }}
        {{- include "mooring.sidecar" (list "resizer" $resizer) | nindent 8 }}
            # Volumes grow while in use, so it need not watch every pod.
            - --handle-volume-inuse-error=false
            - --retry-interval-max=60s
        {{- if dig "enabled" true ($values.snapshotter | default dict) }}
        {{- include "mooring.sidecar" (list "snapshotter" $snapshotter) | nindent 8 }}
            - --extra-create-metadata
            # This is how late a snapshot that has finished can be seen to be ready.
            - --retry-interval-max=20s
            - --feature-gates=CSIVolumeGroupSnapshot=false
        {{- end }}
      volumes:
        - name: socket
          emptyDir: {}
