# In this namespace, I/O fails after 30 seconds of silence instead of waiting for the server.
apiVersion: mooring.dev/v1alpha1
kind: NfsMountPolicy
metadata:
  name: fail-fast
spec:
  recovery: soft
  timeo: 100
  retrans: 2
  fatalNetErrors: ENETDOWN:ENETUNREACH
