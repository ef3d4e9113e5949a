# A second replica would read every configured device again. Give further gateways inputs of their own.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: gateway }
spec:
  replicas: 1
  serviceName: gateway
  selector: { matchLabels: { app.kubernetes.io/component: gateway } }
  template:
    metadata: { labels: { app.kubernetes.io/component: gateway } }
    spec:
      containers:
        - name: faultline
          args: [serve, --apps, gateway]
          # Loading thousands of models takes minutes.
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 5, failureThreshold: 120 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          # Not /readyz, which fails while Kafka is away: that is when devices need the spool.
          readinessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 500m, memory: 512Mi }, limits: { memory: 2Gi } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 2Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: gateway }
spec:
  selector: { app.kubernetes.io/component: gateway }
  ports: [{ name: http, port: 8080, targetPort: http }]
