# docs/operations.md says what each alert means and what to do.
groups:
  - name: riskd-replicas
    rules:
      - alert: RiskdNoServer
        expr: absent(up{job="riskd", role="server"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations: {summary: No server answers.}

      - alert: RiskdReplicaDown
        expr: up{job="riskd"} == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} does not answer."}

      - alert: RiskdRestarting
        expr: changes(process_start_time_seconds{job="riskd"}[30m]) >= 3
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} keeps restarting."}

      - alert: RiskdDatabaseDown
        # The gauge is NaN while the database does not answer, and only NaN differs from itself.
        expr: count(riskd_jobs_unfinished != riskd_jobs_unfinished)
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Replicas that cannot reach the database: {{ $value }}."}

      - alert: RiskdMixedVersions
        expr: count(count by (version) (riskd_build_info)) > 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: Replicas run different versions.}

  - name: riskd-requests
    rules:
      - alert: RiskdInternalErrors
        # A route's first 500 starts its series at 1, which is no increase.
        expr: |
          sum by (route) (
            increase(riskd_http_requests_total{status="500"}[15m]) > 0
            or riskd_http_requests_total{status="500"} unless riskd_http_requests_total{status="500"} offset 15m
          )
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.route }} answered 500."}

      - alert: RiskdUnavailable
        expr: |
          sum(rate(riskd_http_requests_total{route=~"/v1/.*", status="503"}[5m]))
            / sum(rate(riskd_http_requests_total{route=~"/v1/.*"}[5m])) > 0.05
        for: 10m
        labels: {severity: critical}
        annotations: {summary: "{{ $value | humanizePercentage }} of calls get 503."}

      - alert: RiskdShedding
        expr: |
          sum(rate(riskd_http_requests_total{status="429"}[5m]))
            / sum(rate(riskd_http_requests_total{route!~"/healthz|/readyz|/metrics"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $value | humanizePercentage }} of calls get 429."}

      - alert: RiskdQuickCallsWait
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(riskd_queue_wait_seconds_bucket{class="quick"}[5m]))) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Quick calls wait for a worker on {{ $labels.instance }}."}

      - alert: RiskdMemoryFull
        expr: avg_over_time(riskd_memory_reserved_bytes[10m]) / riskd_memory_budget_bytes > 0.8
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} is short of memory for {{ $labels.use }}."}

      - alert: RiskdAccessRefused
        expr: sum(rate(riskd_http_requests_total{status=~"401|403"}[5m])) > 0.2
        for: 10m
        labels: {severity: warning}
        annotations: {summary: Calls keep getting 401 or 403.}

      - alert: RiskdFitsNotConverging
        expr: |
          sum(increase(riskd_fits_total{converged="false"}[1h])) > 5
            and sum(increase(riskd_fits_total{converged="false"}[1h])) / sum(increase(riskd_fits_total[1h])) > 0.1
        labels: {severity: warning}
        annotations: {summary: Over a tenth of the last hour's fits did not converge.}

  - name: riskd-jobs
    rules:
      - alert: RiskdBatchFailed
        expr: sum(increase(riskd_jobs_finished_total{kind="batch", status="failed"}[1h])) > 0
        labels: {severity: critical}
        annotations: {summary: A regulatory batch failed.}

      - alert: RiskdJobsFailing
        expr: sum by (kind) (increase(riskd_job_steps_total{outcome=~"error|panic|timeout"}[30m])) > 0
        labels: {severity: warning}
        annotations: {summary: "Steps of {{ $labels.kind }} jobs fail."}

      - alert: RiskdJobsStalled
        expr: max(riskd_jobs_unfinished) > 0 unless sum(increase(riskd_job_steps_total[5m])) > 0
        for: 30m
        labels: {severity: critical}
        annotations: {summary: "Jobs wait, and no step ends."}

      - alert: RiskdWorkerLost
        expr: sum(increase(riskd_job_steps_rescued_total[30m])) > 0
        labels: {severity: warning}
        annotations: {summary: Steps were taken from a silent worker.}

      - alert: RiskdWebhookFailing
        # Attempts back off to one an hour.
        expr: |
          sum(increase(riskd_webhook_attempts_total{delivered="false"}[90m])) > 0
            unless sum(increase(riskd_webhook_attempts_total{delivered="true"}[90m])) > 0
        for: 15m
        labels: {severity: critical}
        annotations: {summary: Events do not reach the webhook.}

      - alert: RiskdEventsAbandoned
        expr: sum(increase(riskd_webhooks_abandoned_total[1h])) > 0
        labels: {severity: warning}
        annotations: {summary: Events were given up undelivered.}
