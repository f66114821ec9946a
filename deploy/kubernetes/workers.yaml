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
          image: atoll # built with your simulator in it
          imagePullPolicy: IfNotPresent
          # --accept-jobs lets whoever can read the Secret atoll-admin run commands here.
          args: [worker, --join=/join/worker.join, --slots=1, --accept-jobs, --save-dir=/saved]
          resources:
            requests: {cpu: "1", memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: join, mountPath: /join, readOnly: true}
            - {name: saved, mountPath: /saved}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: join, secret: {secretName: atoll-worker}}
        # Results that wait for the coordinator. With a ReadWriteMany claim, they outlive the pod too.
        - {name: saved, emptyDir: {}}
        - {name: scratch, emptyDir: {}}
