# Each claim of this class gets a directory of its own in the share.
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: nas
provisioner: nfs.mooring.dev
parameters:
  server: nas.example.com
  share: /export/kubernetes
  # Lets pods that do not run as root write to a new volume.
  mountPermissions: '0777'
mountOptions: [noatime]
