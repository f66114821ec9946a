apiVersion: apps/v1
kind: Deployment
metadata:
  name: atoll-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app: atoll-worker}
  template:
    metadata:
      labels: {app: atoll-worker}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 300 # the time to drain
      shareProcessNamespace: true # so that the pod reaps what a simulator leaves behind
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          # For your simulator: an image from deploy/docker/worker.Dockerfile, and job.yaml added to args.
          image: atoll
          imagePullPolicy: IfNotPresent
          args: [worker, --join=/join/worker.join, --slots=1]
          resources:
            requests: {cpu: "1", memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: join, mountPath: /join, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: join, secret: {secretName: atoll-worker}}
        - {name: scratch, emptyDir: {}}
