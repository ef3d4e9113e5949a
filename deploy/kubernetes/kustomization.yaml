# Faultline's five apps, on a Kafka and an InfluxDB that you already run. See docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: faultline
labels:
  - pairs: { app.kubernetes.io/name: faultline }
    includeSelectors: true
resources: [gateway.yaml, detector.yaml, locator.yaml, historian.yaml, console.yaml]
patches:
  - path: every-pod.yaml
    target: { kind: Deployment|StatefulSet }
images:
  - { name: faultline, newName: registry.example.com/faultline, newTag: 0.1.0 }
configMapGenerator:
  # Add your models to this list. Beyond 1 MiB, mount them from a volume.
  - { name: fleet, files: [faultline.yaml] }
