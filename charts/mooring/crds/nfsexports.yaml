# Generated from src/kube/resources.ts by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: nfsexports.mooring.dev
spec:
  group: mooring.dev
  scope: Cluster
  names:
    kind: NfsExport
    plural: nfsexports
    singular: nfsexport
    shortNames:
      - nfse
    categories:
      - mooring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Namespace
          type: string
          jsonPath: .spec.claim.namespace
        - name: Claim
          type: string
          jsonPath: .spec.claim.name
        - name: Server
          type: string
          jsonPath: .spec.server
        - name: Path
          type: string
          jsonPath: .spec.path
          priority: 1
        - name: Capacity
          type: string
          jsonPath: .spec.capacity
        - name: Used
          type: string
          jsonPath: .status.used
          priority: 1
        - name: Used%
          type: integer
          jsonPath: .status.usedPercent
          priority: 1
        - name: Nodes
          type: integer
          jsonPath: .status.nodeCount
        - name: Health
          type: string
          jsonPath: .status.health
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Healthy")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec:
              type: object
              properties:
                claim:
                  type: object
                  properties:
                    namespace:
                      type: string
                    name:
                      type: string
                  required:
                    - namespace
                    - name
                server:
                  type: string
                  description: The NfsServer, or the host that the class names.
                path:
                  type: string
                  description: On that host, or within the share of that NfsServer.
                capacity:
                  type: string
              required:
                - server
                - path
              description: A copy of what the PersistentVolume says. Edits are undone.
            status:
              type: object
              properties:
                observedGeneration:
                  type: integer
                conditions:
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      lastTransitionTime:
                        type: string
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                health:
                  description: Healthy, NotMounted, Unknown, or the worst thing wrong.
                  type: string
                nodeCount:
                  type: integer
                nodes:
                  description: "The nodes that mount it: at most 50, the unwell first."
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                      health:
                        type: string
                      message:
                        type: string
                      recovery:
                        type: string
                        description: hard, soft or softerr.
                      fatalNetErrors:
                        type: string
                        description: The network-error policy in force.
                      fatalNetErrorsSource:
                        type: string
                        description: Where that value came from.
                    required:
                      - name
                      - health
                      - recovery
                      - fatalNetErrors
                      - fatalNetErrorsSource
                usedPercent:
                  description: Of its limit or of its file system, whichever is fuller, to within five points.
                  type: integer
                usedBytes:
                  description: What the volume holds, to within 1%, as a node last said.
                  type: integer
                usedInodes:
                  description: Its files and directories.
                  type: integer
                used:
                  description: usedBytes, rounded for reading.
                  type: string
          required:
            - spec
          description: A volume, and how it is doing.
