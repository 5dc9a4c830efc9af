# One batch on the cluster of raycluster.yaml. Delete and apply it again to resume.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: skerry-batch
spec:
  clusterSelector:
    ray.io/cluster: skerry
  entrypoint: >-
    skerry batch s3://skerry/voyages.csv --weather s3://skerry/weather --out s3://skerry/results
    --metrics-port 9464 --metrics-host 0.0.0.0
  submitterPodTemplate:
    metadata:
      labels: { app: skerry }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: submit
          image: skerry:0.1.0
          resources:
            requests: { cpu: 100m, memory: 512Mi }
            limits: { memory: 512Mi }
