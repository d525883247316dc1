# What the API and the workers have in common.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-deployment
spec:
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: rfexposure
          envFrom:
            - configMapRef: {name: settings}
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: rfexposure, key: redis-password}
            - name: RFEXPOSURE_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@redis:6379/0
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: rfexposure, key: postgres-password}
            - name: RFEXPOSURE_DATABASE_URL
              value: postgresql://rfexposure:$(POSTGRES_PASSWORD)@postgres:5432/rfexposure
            - name: RFEXPOSURE_SECRET_KEY
              valueFrom:
                secretKeyRef: {name: rfexposure, key: secret-key, optional: true}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
