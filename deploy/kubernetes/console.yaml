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
          # The page itself. /readyz and /healthz fail when alerts cannot flow, which is when operators need its banner.
          startupProbe: { httpGet: { path: /, port: http }, periodSeconds: 5, failureThreshold: 120 }
          livenessProbe: { httpGet: { path: /, port: http }, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /, port: http }, timeoutSeconds: 5 }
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
