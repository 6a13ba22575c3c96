# Runs one campaign on a cluster that KubeRay makes for it, and keeps the results in a bucket.
# docs/clusters.md has the commands that make the secret, and fill in YOUR_IMAGE and YOUR_BUCKET.
# Token authentication needs KubeRay 1.5.1 or later.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: stocksweep
spec:
  entrypoint: sweep paper at_scale root=s3://YOUR_BUCKET/sweeps executor.workers=34 tracking=none
  # A further attempt gets a new cluster, and resumes from the bucket.
  backoffLimit: 2
  # After six hours the job fails, and its cluster goes, even if no pod could ever start.
  activeDeadlineSeconds: 21600
  shutdownAfterJobFinishes: true
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      containers:
        - name: submitter
          image: YOUR_IMAGE
          imagePullPolicy: IfNotPresent
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    # The campaign starts on the head alone. Workers come as it asks for them, and go when idle.
    enableInTreeAutoscaling: true
    autoscalerOptions:
      idleTimeoutSeconds: 60
    headGroupSpec:
      # The driver keeps the head's other CPUs.
      rayStartParams: {num-cpus: "2", disable-usage-stats: "true"}
      template:
        spec:
          containers:
            - name: head
              image: YOUR_IMAGE
              imagePullPolicy: IfNotPresent
              resources:
                limits: {cpu: "4", memory: 8Gi}
              # The AWS variables. Only the driver reaches the bucket, so workers get no keys.
              envFrom:
                - secretRef: {name: stocksweep-bucket}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: YOUR_IMAGE
                imagePullPolicy: IfNotPresent
                resources:
                  limits: {cpu: "8", memory: 8Gi}
