apiVersion: v2
name: mooring
description: A CSI driver for NFS volumes, with its own NFS client over FUSE
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.25.0-0'
keywords: [csi, nfs, storage]
