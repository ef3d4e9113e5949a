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
          # Loading thousands of models takes minutes.
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 5, failureThreshold: 120 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 100m, memory: 256Mi }, limits: { memory: 1Gi } }
      volumes: [{ name: data, emptyDir: {} }]
