apiVersion: v1
kind: Service
metadata:
  name: replan
  labels:
    app.kubernetes.io/name: replan
spec:
  selector:
    app.kubernetes.io/name: replan
  ports:
    - name: http
      port: 8080
      targetPort: http
