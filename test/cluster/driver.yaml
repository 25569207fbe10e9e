# The fields are those of driverDefinition in Kubernetes' test/e2e/storage/external; a misspelt one is ignored silently.
StorageClass: {FromExistingClassName: outside}
DriverInfo:
  Name: nfs.mooring.dev
  SupportedSizeRange: {Min: 1Gi}
  SupportedMountOption: {noatime: {}}
  Capabilities:
    persistence: true
    exec: true
    multipods: true
    RWX: true
    capReadOnlyMany: true
    fsGroup: true
    readWriteOncePod: true
    multiplePVsSameID: true
