apiVersion: apps/v1
kind: Deployment
metadata:
  name: feint
spec:
  template:
    spec:
      # Many ReadWriteMany drivers ignore fsGroup. Without this check the pods would be ready, and
      # refuse every registration.
      initContainers:
        - name: check-volume
          image: feint:0.1.0
          command:
            - sh
            - -c
            - >-
              test -w /var/lib/feint || { echo "the volume feint-data must be writable by user or
              group 10001; see docs/deployment.md" >&2; exit 1; }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/feint}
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
