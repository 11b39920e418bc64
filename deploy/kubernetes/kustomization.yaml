# Needs a Postgres and the secret riskd; see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: riskd
resources: [server.yaml, worker.yaml, network.yaml]

labels:
  - pairs: {app.kubernetes.io/name: riskd}
    includeSelectors: true

images:
  - {name: riskd, newName: riskd, newTag: v1.0.0} # the image that you pushed

patches:
  - path: pod.yaml
    target: {kind: Deployment}

# Its name gets a hash of these values, so a change rolls the pods.
configMapGenerator:
  - name: riskd
    literals:
      - RISKD_PROBE_ADDR=:8081
      - RISKD_SHUTDOWN_TIMEOUT=60s
