# A server that you have, and a class whose claims each get a directory of its share.
apiVersion: mooring.dev/v1alpha1
kind: NfsServer
metadata:
  name: nas
spec:
  addresses: [nas.example.com]
  share: /export/kubernetes
  mountOptions: [noatime]
---
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: nas
provisioner: nfs.mooring.dev
parameters:
  nfsServer: nas
  # Lets pods that do not run as root write to a new volume.
  mountPermissions: '0777'
  enforceCapacity: 'true'
allowVolumeExpansion: true
