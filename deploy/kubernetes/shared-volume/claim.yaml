apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: feint-data
  labels: {app.kubernetes.io/name: feint}
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 10Gi}
