# A directory that exists already, offered read-only. Mooring never deletes it.
apiVersion: v1
kind: PersistentVolume
metadata:
  name: library
spec:
  capacity:
    storage: 100Gi
  accessModes: [ReadOnlyMany]
  persistentVolumeReclaimPolicy: Retain
  csi:
    driver: nfs.mooring.dev
    # Any text that no other volume has.
    volumeHandle: library
    readOnly: true
    volumeAttributes:
      server: nas.example.com
      share: /export/kubernetes
      subDir: library
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: library
spec:
  storageClassName: ''
  volumeName: library
  accessModes: [ReadOnlyMany]
  resources:
    requests:
      storage: 100Gi
