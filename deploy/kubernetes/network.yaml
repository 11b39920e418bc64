apiVersion: v1
kind: Service
metadata:
  name: riskd
spec:
  selector: {app.kubernetes.io/component: server}
  ports:
    - {name: api, port: 8080, targetPort: api}
---
# The port of the probes asks for no credentials, so it is open to monitoring alone.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: riskd
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: riskd}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: api}]
    - ports: [{port: probes}]
      from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
