apiVersion: apps/v1
kind: Deployment
metadata:
  name: riskd-server
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: server}
  template:
    metadata:
      labels: {app.kubernetes.io/component: server}
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: server}
      containers:
        - name: riskd
          args: [serve]
          env:
            - {name: RISKD_TAKE_JOBS, value: "false"}
            - {name: RISKD_SHUTDOWN_DELAY, value: 10s}
            - {name: RISKD_DATABASE_CONNECTIONS, value: "4"} # see docs/operations.md#connections
          ports:
            - {name: api, containerPort: 8080}
          resources: # riskd sizes its workers and its memory budget by the limits
            requests: {cpu: 2, memory: 4Gi}
            limits: {cpu: 2, memory: 4Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: riskd-server
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: riskd-server}
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: riskd-server
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # or an outage of the database would block every drain
  selector:
    matchLabels: {app.kubernetes.io/component: server}
---
# For Prometheus to find the pods, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: riskd-server
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: server}
  ports:
    - {name: probes, port: 8081, targetPort: probes}
