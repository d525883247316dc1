# Needs KEDA. Each list holds one message for each waiting item. Never scale to zero: workers run the sweep.
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: redis
spec:
  secretTargetRef:
    - {parameter: password, name: rfexposure, key: redis-password}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: assess-worker
spec:
  scaleTargetRef: {name: assess-worker}
  minReplicaCount: 1
  maxReplicaCount: 10
  triggers:
    - type: redis
      authenticationRef: {name: redis}
      metadata:
        address: redis.rfexposure.svc:6379
        listName: rfx.assess
        listLength: "100"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: document-worker
spec:
  scaleTargetRef: {name: document-worker}
  minReplicaCount: 1
  maxReplicaCount: 5
  triggers:
    - type: redis
      authenticationRef: {name: redis}
      metadata:
        address: redis.rfexposure.svc:6379
        listName: rfx.documents
        listLength: "10"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: report-worker
spec:
  scaleTargetRef: {name: report-worker}
  minReplicaCount: 1
  maxReplicaCount: 5
  triggers:
    - type: redis
      authenticationRef: {name: redis}
      metadata:
        address: redis.rfexposure.svc:6379
        listName: rfx.reports
        listLength: "10"
