{{- $component := list . "node" -}}
{{- $values := .Values.node -}}
{{- $kubelet := clean .Values.kubeletDir -}}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  {{- include "mooring.namespaced" $component | nindent 2 }}
spec:
  updateStrategy: {{ ternary (dict "type" "OnDelete") $values.updateStrategy (eq (include "mooring.pluginsWithoutKeeper" .) "true") | toJson }}
  selector:
    matchLabels:
      {{- include "mooring.selector" $component | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "mooring.selector" $component | nindent 8 }}
      annotations:
        # The version of the protocol in which it hands its mounts to the keeper.
        mooring.dev/hand-over: "1"
    spec:
      {{- include "mooring.placement" $component | nindent 6 }}
      # Servers see the node's address, and mounts do not depend on the pod network.
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      # A caller's groups and pending signals are read from /proc.
      hostPID: true
      # Time to wait for a keeper that is restarting, or else to write back what is buffered.
      terminationGracePeriodSeconds: 120
      containers:
        - name: mooring
          {{- include "mooring.image" . | nindent 10 }}
          args:
            - node
            - {{ printf "--endpoint=unix://%s/plugins/%s/csi.sock" $kubelet .Values.driver.name | quote }}
            - {{ printf "--registration-dir=%s/plugins_registry" $kubelet | quote }}
            - --node-id=$(NODE_NAME)
            - --driver-name={{ .Values.driver.name }}
            - --health-address=127.0.0.1:{{ int $values.healthPort }}
            - --namespace={{ .Release.Namespace }}
            - --write-budget-mib={{ int $values.writeBudgetMib }}
            - --log-level={{ .Values.logLevel }}
            {{- if ne .Values.driver.fsGroupPolicy "File" }}
            - --no-fs-group
            {{- end }}
            {{- if .Values.driver.inlineVolumes }}
            - --inline-volumes
            {{- end }}
            {{- with .Values.metrics.port }}
            - --metrics-address=:{{ int . }}
          ports:
            - name: metrics
              containerPort: {{ int . }}
            {{- end }}
          env:
            - name: NODE_NAME
              valueFrom:
                fieldRef:
                  fieldPath: spec.nodeName
          {{- include "mooring.probes" (dict "host" "127.0.0.1" "port" (int $values.healthPort)) | nindent 10 }}
          # Kubernetes lets mounts propagate to the node only from a privileged container.
          securityContext:
            privileged: true
            runAsUser: 0
            runAsGroup: 0
            readOnlyRootFilesystem: true
          resources: {{ toJson $values.resources }}
          volumeMounts:
            - name: kubelet
              mountPath: {{ quote $kubelet }}
              mountPropagation: Bidirectional
            - name: state
              mountPath: /run/mooring
            - name: netns
              mountPath: /run/netns
              mountPropagation: HostToContainer
      volumes:
        - name: kubelet
          hostPath:
            path: {{ quote $kubelet }}
            type: Directory
        - name: state
          hostPath:
            path: /run/mooring/{{ .Values.driver.name }}
            type: DirectoryOrCreate
        # For the mount option netns=.
        - name: netns
          hostPath:
            path: /run/netns
            type: DirectoryOrCreate
