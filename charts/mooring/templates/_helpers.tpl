{{- define "mooring.name" -}}
{{ ternary .Release.Name (printf "%s-mooring" .Release.Name) (contains "mooring" .Release.Name) | trunc 40 | trimSuffix "-" }}
{{- end }}

{{/* These take (list $ COMPONENT). */}}
{{- define "mooring.selector" -}}
app.kubernetes.io/name: mooring
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "mooring.metadata" -}}
name: {{ include "mooring.name" (first .) }}-{{ last . }}
labels:
  {{- include "mooring.selector" . | nindent 2 }}
{{- end }}

{{- define "mooring.namespaced" -}}
{{ include "mooring.metadata" . }}
namespace: {{ (first .).Release.Namespace | quote }}
{{- end }}

{{- define "mooring.placement" -}}
{{- $values := index (first .).Values (last .) -}}
serviceAccountName: {{ include "mooring.name" (first .) }}-{{ last . }}
enableServiceLinks: false
nodeSelector:
  {{- merge (deepCopy ($values.nodeSelector | default dict)) (dict "kubernetes.io/os" "linux") | toYaml | nindent 2 }}
{{- range $key := list "priorityClassName" "tolerations" "affinity" }}
{{- with index $values $key }}
{{ dict $key . | toYaml }}
{{- end }}
{{- end }}
{{- with (first .).Values.imagePullSecrets }}
{{ dict "imagePullSecrets" . | toYaml }}
{{- end }}
{{- end }}

{{- define "mooring.imageName" -}}
{{- $tag := .Values.image.tag | default .Chart.AppVersion -}}
{{ printf "%s:%v" .Values.image.repository (ternary (int64 $tag) $tag (kindIs "float64" $tag)) }}
{{- end }}

{{- define "mooring.image" -}}
image: {{ include "mooring.imageName" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
{{- end }}

{{/* Takes the part of httpGet that says where. Liveness is patient: a needless restart costs more than a late one. */}}
{{- define "mooring.probes" -}}
livenessProbe:
  httpGet: {{ merge (dict "path" "/healthz") . | toJson }}
  periodSeconds: 30
  timeoutSeconds: 15
  failureThreshold: 6
readinessProbe:
  httpGet: {{ merge (dict "path" "/readyz") . | toJson }}
  periodSeconds: 5
  timeoutSeconds: 5
{{- end }}

{{/* Takes the capabilities to keep. */}}
{{- define "mooring.confined" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
    {{- with . }}
    add: {{ toJson . }}
    {{- end }}
{{- end }}

{{/* Binds a component's ClusterRole and Role to its ServiceAccount. */}}
{{- define "mooring.bindings" -}}
{{- $name := printf "%s-%s" (include "mooring.name" (first .)) (last .) -}}
{{- range $kind, $metadata := dict "ClusterRole" "mooring.metadata" "Role" "mooring.namespaced" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  {{- include $metadata $ | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ $name }}
subjects:
  - kind: ServiceAccount
    name: {{ $name }}
    namespace: {{ (first $).Release.Namespace | quote }}
{{- end }}
{{- end }}

{{/* "true" while a node plugin is running that cannot hand its mounts over. Only an install or upgrade can see that. */}}
{{- define "mooring.pluginsWithoutKeeper" -}}
{{- $wanted := include "mooring.selector" (list . "node") | fromYaml -}}
{{- $found := false -}}
{{- range (lookup "v1" "Pod" .Release.Namespace "").items -}}
{{- $labels := pick (.metadata.labels | default dict) "app.kubernetes.io/name" "app.kubernetes.io/instance" "app.kubernetes.io/component" -}}
{{- if and (deepEqual $labels $wanted) (not (hasKey (.metadata.annotations | default dict) "mooring.dev/hand-over")) -}}
{{- $found = true -}}
{{- end -}}
{{- end -}}
{{- if $found }}true{{ end -}}
{{- end }}

{{/* Takes (list NAME VALUES). It ends in its arguments, so that more can follow. */}}
{{- define "mooring.sidecar" -}}
- name: {{ first . }}
  image: {{ (last .).image | quote }}
  {{- include "mooring.confined" list | nindent 2 }}
  resources: {{ (last .).resources | default dict | toJson }}
  volumeMounts:
    - name: socket
      mountPath: /csi
  args:
    - --csi-address=/csi/csi.sock
    - --leader-election
    - --timeout=120s
{{- end }}

{{/* The bundled class's parameters, as JSON. Those of a class that exists cannot change, so it keeps its enforceCapacity. */}}
{{- define "mooring.ownParameters" -}}
{{- $class := .Values.storageClass -}}
{{- $parameters := merge (dict "nfsServer" .Values.server.name) ($class.parameters | default dict) -}}
{{- $existing := lookup "storage.k8s.io/v1" "StorageClass" "" $class.name -}}
{{- if has "enforcecapacity" (keys $parameters | join " " | lower | splitList " ") -}}
{{- else if $existing -}}
{{- $parameters = merge $parameters (pick ($existing.parameters | default dict) "enforceCapacity") -}}
{{- else if dig "enforceCapacity" true $class -}}
{{- $_ := set $parameters "enforceCapacity" "true" -}}
{{- end -}}
{{ toJson $parameters }}
{{- end }}
