apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: feint
  labels: {app.kubernetes.io/name: feint}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: feint}
  minReplicas: 3
  maxReplicas: 20
  metrics:
    # At 60%, two replicas can carry the load of three.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
