# Runs one campaign on a cluster that KubeRay makes for it:  kubectl apply -f rayjob.yaml
# First build the Dockerfile beside this file, put the image where your cluster can pull it,
# and create the volume claim named below. Token authentication needs KubeRay 1.5.1 or later.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: stocksweep
spec:
  entrypoint: sweep paper at_scale executor.address=auto root=/results
  # A second attempt resumes from the volume.
  backoffLimit: 2
  shutdownAfterJobFinishes: true
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      containers:
        - name: submitter
          image: stocksweep
          imagePullPolicy: IfNotPresent
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      # The driver and MLflow's writer each keep one of the head's CPUs.
      rayStartParams: {num-cpus: "2", disable-usage-stats: "true"}
      template:
        spec:
          containers:
            - name: head
              image: stocksweep
              imagePullPolicy: IfNotPresent
              resources:
                limits: {cpu: "4", memory: 8Gi}
              volumeMounts:
                - {name: results, mountPath: /results}
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: stocksweep-results}
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 1
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: stocksweep
                imagePullPolicy: IfNotPresent
                resources:
                  limits: {cpu: "8", memory: 8Gi}
