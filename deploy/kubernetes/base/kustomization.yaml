apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - autoscaler.yaml
  - deployment.yaml
  - disruption-budget.yaml
  - service.yaml
configMapGenerator:
  - name: feint-scenarios
    files: [scenarios/example.yaml]
    # Replicas reload the files, so a change needs no new name and no restart.
    options: {disableNameSuffixHash: true}
