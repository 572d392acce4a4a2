# All state is in Kafka, so the pods need no volume and any of them can answer for any site.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: replan
  labels:
    app.kubernetes.io/name: replan
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: replan
  template:
    metadata:
      labels:
        app.kubernetes.io/name: replan
    spec:
      # The Service would otherwise inject REPLAN_PORT=tcp://..., which the daemon reads as its own setting.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # Longer than the pause before stopping plus the daemon's drain_seconds.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: replan
      containers:
        - name: replan
          image: replan
          envFrom:
            - configMapRef:
                name: replan
          ports:
            - name: http
              containerPort: 8080
          # A time box is wall time: a throttled solver gives worse repairs, so the cores are reserved and not limited.
          resources:
            requests:
              cpu: "2"
              memory: 2Gi
            limits:
              memory: 4Gi
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Fails only when the daemon makes no progress, never because a broker is down.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 3
          lifecycle:
            # Lets the Service stop sending requests before the daemon stops taking them.
            preStop:
              exec:
                command: [sleep, "5"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tmp
              mountPath: /tmp
            - name: secrets
              mountPath: /etc/replan/secrets
              readOnly: true
      volumes:
        - name: tmp
          emptyDir:
            sizeLimit: 256Mi
        - name: secrets
          secret:
            secretName: replan
