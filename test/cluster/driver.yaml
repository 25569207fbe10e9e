# The fields are those of driverDefinition in Kubernetes' test/e2e/storage/external; a misspelt one is ignored silently.
StorageClass: {FromExistingClassName: mooring}
SnapshotClass: {FromExistingClassName: mooring}
VolumeAttributesClass: {FromExistingClassName: modified}
InlineVolumes:
  - Attributes: {server: 10.77.0.1, share: /export/kubernetes, subDir: inline}
    Shared: true
DriverInfo:
  Name: nfs.mooring.dev
  SupportedSizeRange: {Min: 1Gi}
  SupportedMountOption: {noatime: {}}
  StressTestOptions: {NumPods: 4, NumRestarts: 3}
  VolumeSnapshotStressTestOptions: {NumPods: 4, NumSnapshots: 3}
  VolumeModifyStressTestOptions: {NumPods: 4}
  Capabilities:
    persistence: true
    exec: true
    multipods: true
    RWX: true
    capReadOnlyMany: true
    fsGroup: true
    volumeMountGroup: true
    readWriteOncePod: true
    multiplePVsSameID: true
    pvcDataSource: true
    snapshotDataSource: true
    controllerExpansion: true
    onlineExpansion: true
    offlineExpansion: true
    capacity: true
    seLinuxMount: true
