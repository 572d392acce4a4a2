apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: replan
  labels:
    app.kubernetes.io/name: replan
spec:
  maxUnavailable: 1
  # While the broker is down no pod is ready, which must not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: replan
