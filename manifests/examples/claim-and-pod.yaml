apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: notes
spec:
  storageClassName: mooring
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: v1
kind: Pod
metadata:
  name: note-taker
spec:
  restartPolicy: Never
  containers:
    - name: shell
      image: busybox:1.37
      command: [sh, -c, 'date >>/notes/visits && cat /notes/visits']
      volumeMounts:
        - name: notes
          mountPath: /notes
  volumes:
    - name: notes
      persistentVolumeClaim:
        claimName: notes
