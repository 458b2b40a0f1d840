# A sweep as a job for KubeRay 1.6 or later:
#   kubectl create -f deploy/kuberay.yaml
# A finished RayJob never runs again, so each `create` makes a new one, which continues the sweep.
#
# It needs an image `schedlab` with this package and `ray[default]` installed, and a volume claim
# `schedlab-work` that holds mine.yaml with its plug-ins and instances. Only the head mounts the volume.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  generateName: schedlab-
spec:
  entrypoint: schedlab run /sweep/mine.yaml cluster=ray output_dir=/sweep/results
  shutdownAfterJobFinishes: true
  # After a failure, such as the loss of the head, a new cluster continues the sweep.
  backoffLimit: 2
  rayClusterSpec:
    rayVersion: "2.61.0"
    # KubeRay makes a token, and gives it to every container. Ray does not start without one.
    authOptions: {mode: token}
    headGroupSpec:
      # The head records results and takes no runs.
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          containers:
            - name: head
              image: schedlab
              env: &ray
                - {name: RAY_USAGE_STATS_ENABLED, value: "0"}
                # Else solvers give way to every other process, and Ray kills runs for others' memory.
                - {name: RAY_worker_niceness, value: "0"}
                - {name: RAY_memory_monitor_refresh_ms, value: "0"}
              resources:
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts: [{name: work, mountPath: /sweep}]
          volumes:
            - name: work
              persistentVolumeClaim: {claimName: schedlab-work}
    workerGroupSpecs:
      - groupName: solvers
        replicas: 4
        minReplicas: 1
        maxReplicas: 4
        # Memory for eight runs of 4 GiB and their workers; the rest of the pod's is Ray's.
        rayStartParams: {num-cpus: "8", memory: "44023414784", object-store-memory: "268435456"}
        template:
          spec:
            containers:
              - name: worker
                image: schedlab
                env: *ray
                # Whole cores with no smaller request, so that a static CPU manager can reserve them.
                resources:
                  limits: {cpu: "8", memory: 45Gi}
