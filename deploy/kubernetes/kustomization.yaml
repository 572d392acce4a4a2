apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml, disruption-budget.yaml]

images:
  - name: replan
    newName: registry.example.com/replan
    newTag: 0.1.0

# Any setting of docs/settings.md. A change here restarts the pods, one at a time.
configMapGenerator:
  - name: replan
    literals:
      - REPLAN_KAFKA__SERVERS=kafka:9092
      - REPLAN_SOLVER__CORES=2
      - REPLAN_SOLVER__MEMORY_MB=1024
      - REPLAN_TOKENS__PLANNER__SECRET_FILE=/etc/replan/secrets/planner
      - REPLAN_TOKENS__PLANNER__RIGHTS=read,send,decide
      - REPLAN_TOKENS__PLANT__SECRET_FILE=/etc/replan/secrets/plant
      - REPLAN_TOKENS__PLANT__RIGHTS=send
      - REPLAN_TOKENS__METRICS__SECRET_FILE=/etc/replan/secrets/metrics
      - REPLAN_TOKENS__METRICS__RIGHTS=read
