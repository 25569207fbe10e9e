# Generated from src/kube/resources.ts by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: nfsmountpolicies.mooring.dev
spec:
  group: mooring.dev
  scope: Namespaced
  names:
    kind: NfsMountPolicy
    plural: nfsmountpolicies
    singular: nfsmountpolicy
    shortNames:
      - nfsmp
    categories:
      - mooring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Options
          type: string
          jsonPath: .status.inForce
        - name: InForce
          type: string
          jsonPath: .status.conditions[?(@.type=="InForce")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="InForce")].reason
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
                fatalNetErrors:
                  description: Whether I/O fails when the network is gone.
                  type: string
                  enum:
                    - default
                    - none
                    - ENETDOWN:ENETUNREACH
                recovery:
                  description: Whether I/O fails when the server stays silent.
                  type: string
                  enum:
                    - hard
                    - soft
                    - softerr
                timeo:
                  description: Tenths of a second that one attempt may take.
                  type: integer
                  minimum: 1
                  maximum: 6000
                retrans:
                  description: How many more attempts a soft mount makes.
                  type: integer
                  minimum: 0
                  maximum: 1000
                softreval:
                  description: Use cached names and attributes when renewing them times out.
                  type: boolean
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
                inForce:
                  description: The mount options that it adds to the namespace's volumes.
                  type: string
          required:
            - spec
          description: What a namespace's volumes do when their server or network goes away.
