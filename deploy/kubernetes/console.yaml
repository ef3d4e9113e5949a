# There is one console, since it keeps events and the outbox in SQLite.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: console }
spec:
  replicas: 1
  serviceName: console
  selector: { matchLabels: { app.kubernetes.io/component: console } }
  template:
    metadata: { labels: { app.kubernetes.io/component: console } }
    spec:
      containers:
        - name: faultline
          args: [serve, --apps, console]
          # Not /readyz, which fails while Kafka is away: operators must still see their incidents.
          readinessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 500m, memory: 512Mi }, limits: { memory: 2Gi } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 10Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: console }
spec:
  selector: { app.kubernetes.io/component: console }
  ports: [{ name: http, port: 8080, targetPort: http }]
