# docs/operations.md has the steps. The secret `rfexposure` is made by hand, so that it is never in git.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: rfexposure
resources:
  - redis.yaml
  - postgres.yaml
  - api.yaml
  - workers.yaml
  - scaling.yaml
images:
  - name: rfexposure
    newTag: 0.2.0
configMapGenerator:
  - name: settings
    literals:
      - RFEXPOSURE_RETENTION_DAYS=forever
patches:
  - path: role.yaml
    target: {kind: Deployment}
