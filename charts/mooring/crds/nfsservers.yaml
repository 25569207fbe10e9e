# Generated from src/kube/resources.ts by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: nfsservers.mooring.dev
spec:
  group: mooring.dev
  scope: Cluster
  names:
    kind: NfsServer
    plural: nfsservers
    singular: nfsserver
    shortNames:
      - nfss
    categories:
      - mooring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Address
          type: string
          jsonPath: .status.address
        - name: Volumes
          type: integer
          jsonPath: .status.volumes
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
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
                addresses:
                  description: Names or addresses of one existing server, tried in order. Running mounts follow a change.
                  minItems: 1
                  maxItems: 8
                  type: array
                  items:
                    type: string
                    maxLength: 253
                    pattern: ^([A-Za-z0-9_][A-Za-z0-9_.-]*|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)$
                share:
                  description: The exported directory that holds the volumes.
                  type: string
                  maxLength: 4096
                  pattern: ^\/
                mountOptions:
                  description: For all its volumes. A volume's own options win.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    maxLength: 1024
                managed:
                  description: Have Mooring run the server.
                  type: object
                  properties:
                    size:
                      default: 10Gi
                      description: The size of the server's claim. It can grow, if the claim's class allows that.
                      type: string
                      maxLength: 32
                      pattern: ^\d+(\.\d+)?([mkMGTP]|[KMGTP]i)?$
                    storageClassName:
                      description: The class of the server's claim. By default, one that is not Mooring's.
                      type: string
                      minLength: 1
                      maxLength: 253
                    nodeName:
                      description: Keep the data in a directory of this node. The default on a cluster with no other class.
                      type: string
                      minLength: 1
                      maxLength: 253
                    squash:
                      default: none
                      description: Which users the server treats as nobody.
                      type: string
                      enum:
                        - none
                        - root
                        - all
                    resources:
                      description: For the server's container.
                      type: object
                      properties:
                        requests:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                        limits:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                  x-kubernetes-validations:
                    - rule: "!(has(self.storageClassName) && has(self.nodeName))"
                      message: give storageClassName or nodeName, not both
                    - rule: "has(self.storageClassName) ? has(oldSelf.storageClassName) && self.storageClassName == oldSelf.storageClassName : !has(oldSelf.storageClassName)"
                      message: storageClassName cannot change
                    - rule: "has(self.nodeName) ? has(oldSelf.nodeName) && self.nodeName == oldSelf.nodeName : !has(oldSelf.nodeName)"
                      message: nodeName cannot change
              x-kubernetes-validations:
                - rule: "has(self.managed) ? !has(self.addresses) && !has(self.share) : has(self.addresses) && has(self.share)"
                  message: give addresses and share, or managed
                - rule: has(self.managed) == has(oldSelf.managed)
                  message: a server cannot change between existing and managed
                - rule: "!has(self.share) || !has(oldSelf.share) || self.share == oldSelf.share"
                  message: share cannot change, since volumes lie in it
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
                address:
                  description: The address that nodes try first.
                  type: string
                volumes:
                  description: How many PersistentVolumes name this server.
                  type: integer
          required:
            - spec
          description: An NFS server that classes can name.
          x-kubernetes-validations:
            - rule: self.metadata.name.matches('^[a-z0-9]([a-z0-9-]{0,38}[a-z0-9])?$')
              message: the name must be at most 40 lower-case letters, digits and hyphens
