# What servers and workers share: a patch to both deployments.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would add RISKD_ variables
      terminationGracePeriodSeconds: 80 # above RISKD_SHUTDOWN_DELAY plus RISKD_SHUTDOWN_TIMEOUT
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: riskd
          image: riskd
          envFrom:
            - configMapRef: {name: riskd}
            - secretRef: {name: riskd}
          env:
            - name: RISKD_DATABASE_URL # named, so that no pod starts without it
              valueFrom:
                secretKeyRef: {name: riskd, key: RISKD_DATABASE_URL}
          ports:
            - {name: probes, containerPort: 8081}
          startupProbe: # five minutes for migrations
            httpGet: {path: /healthz, port: probes}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: probes}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: probes}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 2
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 4Gi}
