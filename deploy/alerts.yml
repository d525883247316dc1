# Every API process reports the same figures from Redis, hence max() and never sum().
groups:
  - name: rfexposure
    rules:
      - alert: RfexposureDown
        expr: max(rfexposure_store_up) == 0 or absent(rfexposure_store_up)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No API process can reach Redis, or none can be scraped.
      - alert: RfexposureArchiveDown
        expr: min(rfexposure_archive_down) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No API process can reach the database. Jobs wait for it in Redis, and none ends.
      - alert: RfexposureArchiveBehind
        expr: max(min_over_time(rfexposure_unarchived_jobs[15m])) > 100
        labels: {severity: warning}
        annotations:
          summary: Finished work keeps waiting for the archive. Check the database's disk, and the assessment workers' logs.
      - alert: RfexposureAssessmentsStalled
        expr: >-
          max(rfexposure_backlog_items{queue="assess"}) > 0
          and max(increase(rfexposure_filings_total[5m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Work is waiting and no filing has been assessed. Check the assessment workers.
      - alert: RfexposureBacklogOld
        expr: max by (queue) (rfexposure_oldest_item_age_seconds) > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Work has waited over 15 minutes on {{ $labels.queue }}. Add workers.
      - alert: RfexposureStoreNearlyFull
        expr: max(rfexposure_store_used_bytes / (rfexposure_store_max_bytes > 0)) > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Redis is over 80 % full; from 90 % batches are refused, and at 100 % all new jobs. Raise maxmemory, or add an archive.
      - alert: RfexposureJobsFailing
        expr: max(increase(rfexposure_jobs_total{status="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A job ended without a result. The worker's log has the trace.
      - alert: RfexposureRenderingFailing
        expr: max(increase(rfexposure_files_total{status="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A report could not be rendered. The report worker's log has the trace.
      - alert: RfexposureWorkersDying
        expr: max by (queue) (increase(rfexposure_retries_total[15m])) > 5
        labels: {severity: warning}
        annotations:
          summary: Workers on {{ $labels.queue }} keep losing their work. Look for out-of-memory kills.
      - alert: RfexposureWebhooksFailing
        expr: max(increase(rfexposure_webhook_attempts_total{outcome!="delivered"}[30m])) > 20
        labels: {severity: warning}
        annotations:
          summary: Webhook deliveries keep failing. Each tenant can see why under its deliveries.
