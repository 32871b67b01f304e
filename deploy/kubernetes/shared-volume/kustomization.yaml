# Registration by RPC: the replicas share one data directory, and take an administrator's token
# from a Secret that you make first:
#   kubectl create secret generic feint-admin --from-file=token=admin.token
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base, claim.yaml]
patches:
  - path: deployment.yaml
