apiVersion: apps/v1
kind: Deployment
metadata: { name: locator }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/component: locator } }
  template:
    metadata: { labels: { app.kubernetes.io/component: locator } }
    spec:
      containers:
        - name: faultline
          args: [serve, --apps, locator]
          # Loading thousands of models takes minutes.
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 5, failureThreshold: 120 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 1, memory: 1Gi }, limits: { memory: 3Gi } }
      volumes: [{ name: data, emptyDir: {} }]
