apiVersion: apps/v1
kind: Deployment
metadata: { name: historian }
spec:
  replicas: 1
  selector: { matchLabels: { app.kubernetes.io/component: historian } }
  template:
    metadata: { labels: { app.kubernetes.io/component: historian } }
    spec:
      containers:
        - name: faultline
          args: [serve, --apps, historian]
          readinessProbe: { httpGet: { path: /readyz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 100m, memory: 256Mi }, limits: { memory: 1Gi } }
      volumes: [{ name: data, emptyDir: {} }]
