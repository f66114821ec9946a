# Sends the job.yaml of the ConfigMap atoll-job with its files, and waits for its result.
apiVersion: batch/v1
kind: Job
metadata:
  name: atoll-submit
spec:
  # --resume lets a new pod take over from one that was evicted or told to
  # stop (130), which uses up no retry. A job that has failed (1) or a bad job
  # file (2) is not tried again, but a crash (134) is. The first rule that matches decides.
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      - action: Ignore
        onExitCodes: {operator: In, values: [130]}
      - action: FailJob
        onExitCodes: {operator: In, values: [1, 2]}
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      shareProcessNamespace: true # a crash then gives 134; a container's first process cannot abort, and gives 2
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: submit
          image: atoll
          imagePullPolicy: IfNotPresent
          args: [submit, /job/job.yaml, --join=/join/admin.join, --connect-timeout=1h,
                 --send, --concurrency=slots, --resume, --wait, --json]
          resources:
            requests: {cpu: 10m, memory: 64Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: join, mountPath: /join, readOnly: true}
            - {name: job, mountPath: /job, readOnly: true}
      volumes:
        - {name: join, secret: {secretName: atoll-admin}}
        - {name: job, configMap: {name: atoll-job, defaultMode: 0555}} # a ConfigMap keeps no run bits
