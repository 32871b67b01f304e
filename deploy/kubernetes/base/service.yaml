# Headless: the name resolves to every ready replica, and clients spread their calls over them.
# A cluster IP would pin each client's connection to one replica.
apiVersion: v1
kind: Service
metadata:
  name: feint
  labels: {app.kubernetes.io/name: feint}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: feint}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: metrics, port: 9464, targetPort: metrics}
