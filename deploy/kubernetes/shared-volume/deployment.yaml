apiVersion: apps/v1
kind: Deployment
metadata:
  name: feint
spec:
  template:
    spec:
      containers:
        - name: feint
          env:
            - {name: FEINT_ADMIN_TOKEN_FILE, value: /etc/feint/admin/token}
          volumeMounts:
            - {name: admin, mountPath: /etc/feint/admin, readOnly: true}
      volumes:
        - name: data
          emptyDir: null
          persistentVolumeClaim: {claimName: feint-data}
        - name: admin
          secret: {secretName: feint-admin, defaultMode: 288}  # 0440
