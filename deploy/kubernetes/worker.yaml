apiVersion: apps/v1
kind: Deployment
metadata:
  name: riskd-worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: worker}
      containers:
        - name: riskd
          args: [worker]
          env:
            - {name: RISKD_DATABASE_CONNECTIONS, value: "5"} # see docs/operations.md#connections
          resources: # riskd sizes its workers and its memory budget by the limits
            requests: {cpu: 4, memory: 8Gi}
            limits: {cpu: 4, memory: 8Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: riskd-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: riskd-worker}
  minReplicas: 1
  maxReplicas: 4
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: riskd-worker
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # or an outage of the database would block every drain
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
---
# For Prometheus to find the pods, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: riskd-worker
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: worker}
  ports:
    - {name: probes, port: 8081, targetPort: probes}
