apiVersion: apps/v1
kind: Deployment
metadata:
  name: feint
  labels: {app.kubernetes.io/name: feint}
spec:
  # The autoscaler owns `replicas`.
  selector:
    matchLabels: {app.kubernetes.io/name: feint}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  # Clients must find a new replica in DNS before the next old one goes.
  minReadySeconds: 30
  template:
    metadata:
      labels: {app.kubernetes.io/name: feint}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      # Service links would put variables named FEINT_* in the server's environment.
      enableServiceLinks: false
      # The drain delay, the drain timeout of 20 s, and a margin.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: feint}
      containers:
        - name: feint
          image: feint:0.1.0
          env:
            - {name: FEINT_SCENARIOS, value: /etc/feint/scenarios}
            - {name: FEINT_DRAIN_DELAY_SECONDS, value: "5"}
            # Clients read DNS again only when a connection ends.
            - {name: FEINT_MAX_CONNECTION_AGE_SECONDS, value: "30"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          # The server takes its thread count from the CPU limit.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          startupProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scenarios, mountPath: /etc/feint/scenarios, readOnly: true}
            - {name: data, mountPath: /var/lib/feint}
      volumes:
        - name: scenarios
          configMap: {name: feint-scenarios}
        - name: data
          emptyDir: {}
