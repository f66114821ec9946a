apiVersion: v1
kind: Service
metadata:
  name: atoll-coordinator # the address in the join files
spec:
  selector: {app: atoll-coordinator}
  ports:
    - {name: grpc, port: 7433}
    - {name: dashboard, port: 8080}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: atoll-coordinator
spec:
  serviceName: atoll-coordinator
  replicas: 1 # a second would be a separate cluster behind the same address
  selector:
    matchLabels: {app: atoll-coordinator}
  template:
    metadata:
      labels: {app: atoll-coordinator}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch # keeps the join files private
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: atoll
          imagePullPolicy: IfNotPresent
          args: [coordinator, --state=/state, "--listen=:7433", --advertise=atoll-coordinator, "--http=:8080"]
          env:
            - {name: ATOLL_JOIN, value: /state/admin.join}
          ports:
            - {name: grpc, containerPort: 7433}
            - {name: dashboard, containerPort: 8080}
          # There is no liveness probe: replaying long jobs at the start may take minutes.
          readinessProbe:
            httpGet: {path: /healthz, port: 8080}
            periodSeconds: 2
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /state}
            # A coordinator uses the credentials that it finds in its state folder.
            - {name: credentials, mountPath: /state/tls.pem, subPath: tls.pem, readOnly: true}
            - {name: credentials, mountPath: /state/admin.token, subPath: admin.token, readOnly: true}
            - {name: credentials, mountPath: /state/worker.token, subPath: worker.token, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: credentials, secret: {secretName: atoll-coordinator}}
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
