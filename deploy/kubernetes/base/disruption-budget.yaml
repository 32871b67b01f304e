apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: feint
  labels: {app.kubernetes.io/name: feint}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: feint}
