apiVersion: apps/v1
kind: Deployment
metadata: { name: detector }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/component: detector } }
  template:
    metadata: { labels: { app.kubernetes.io/component: detector } }
    spec:
      containers:
        - name: faultline
          args: [serve, --apps, detector]
          # Loading thousands of models takes minutes.
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 5, failureThreshold: 120 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 1, memory: 512Mi }, limits: { memory: 1Gi } }
      volumes: [{ name: data, emptyDir: {} }]
