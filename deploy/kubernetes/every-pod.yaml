# What the five apps share. It is laid over each of them, whatever its kind and name.
apiVersion: apps/v1
kind: Deployment
metadata: { name: every-pod }
spec:
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: faultline
          image: faultline
          envFrom: [{ secretRef: { name: faultline } }]
          ports: [{ name: http, containerPort: 8080 }]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: fleet, mountPath: /etc/faultline, readOnly: true }
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: fleet, configMap: { name: fleet } }
        - { name: tmp, emptyDir: {} }
