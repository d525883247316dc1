apiVersion: apps/v1
kind: Deployment
metadata:
  name: assess-worker
spec:
  selector:
    matchLabels: {app: assess-worker}
  template:
    metadata:
      labels: {app: assess-worker}
    spec:
      containers:
        - name: rfexposure
          image: rfexposure
          command: [rfexposure, worker, --queue, assess]
          livenessProbe:
            exec: {command: [rfexposure, health, assess]}
            initialDelaySeconds: 30
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: {cpu: "2", memory: 256Mi}
            limits: {memory: 1Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: document-worker
spec:
  selector:
    matchLabels: {app: document-worker}
  template:
    metadata:
      labels: {app: document-worker}
    spec:
      containers:
        - name: rfexposure
          image: rfexposure
          command: [rfexposure, worker, --queue, documents]
          livenessProbe:
            exec: {command: [rfexposure, health, documents]}
            initialDelaySeconds: 30
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 8Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: report-worker
spec:
  selector:
    matchLabels: {app: report-worker}
  template:
    metadata:
      labels: {app: report-worker}
    spec:
      containers:
        - name: rfexposure
          image: rfexposure
          command: [rfexposure, worker, --queue, reports]
          livenessProbe:
            exec: {command: [rfexposure, health, reports]}
            initialDelaySeconds: 30
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 6Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: webhook-worker
spec:
  selector:
    matchLabels: {app: webhook-worker}
  template:
    metadata:
      labels: {app: webhook-worker}
    spec:
      containers:
        - name: rfexposure
          image: rfexposure
          command: [rfexposure, worker, --queue, webhooks]
          livenessProbe:
            exec: {command: [rfexposure, health, webhooks]}
            initialDelaySeconds: 30
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {memory: 256Mi}
