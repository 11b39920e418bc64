# promtool test rules deploy/prometheus/alerts_test.yml
# A series has one value a minute: "0+60x30" starts at 0 and rises by 1 a second for 30 minutes.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a busy, healthy deployment with a little of every trouble raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="riskd", role="server", instance="a"}', values: 1x20 0x2 1x40}
      - {series: 'up{job="riskd", role="server", instance="b"}', values: 1x60}
      - {series: 'up{job="other"}', values: 0x60}
      - {series: 'process_start_time_seconds{job="riskd", instance="a"}', values: 1x20 2x40}
      - {series: 'riskd_build_info{instance="a", version="v1", kernel="avx2"}', values: 1x60}
      - {series: 'riskd_build_info{instance="b", version="v1", kernel="avx512"}', values: 1x60}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="200"}', values: 0+600x60}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="401"}', values: 0+6x60}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="422"}', values: 0+60x60}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="429"}', values: 0+6x60}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="503"}', values: 0+6x60}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="quick", le="0.001"}', values: 0+600x60}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="quick", le="+Inf"}', values: 0+600x60}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="long", le="10"}', values: 0+600x60}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="long", le="+Inf"}', values: 0+600x60}
      - {series: 'riskd_memory_reserved_bytes{instance="a", use="work"}', values: 10x20 100x5 10x40}
      - {series: 'riskd_memory_budget_bytes{instance="a", use="work"}', values: 100x60}
      - {series: 'riskd_fits_total{converged="true"}', values: 0+100x60}
      - {series: 'riskd_fits_total{converged="false"}', values: 0+1x60}
      - {series: 'riskd_jobs_unfinished{instance="a"}', values: 3x60}
      - {series: 'riskd_jobs_finished_total{kind="fit", status="failed"}', values: 0+1x60}
      - {series: 'riskd_job_steps_total{kind="fit", outcome="refused"}', values: 0+1x60}
      - {series: 'riskd_job_steps_total{kind="fit", outcome="error"}', values: 0x60}
      - {series: riskd_job_steps_rescued_total, values: 2x60}
      - {series: 'riskd_webhook_attempts_total{delivered="true"}', values: 0+1x60}
      - {series: 'riskd_webhook_attempts_total{delivered="false"}', values: 0+1x60}
      - {series: riskd_webhooks_abandoned_total, values: 2x60}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[1h])', eval_time: 1h, exp_samples: []}

  - name: the only server stops, and a worker is no substitute
    interval: 1m
    input_series:
      - {series: 'up{job="riskd", role="server", instance="a"}', values: 1 0x10}
      - {series: 'up{job="riskd", role="worker", instance="b"}', values: 1x10}
    alert_rule_test:
      - eval_time: 2m
        alertname: RiskdNoServer
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No server answers.}
      - eval_time: 6m
        alertname: RiskdReplicaDown
        exp_alerts:
          - exp_labels: {severity: warning, job: riskd, role: server, instance: a}
            exp_annotations: {summary: a does not answer.}

  - name: an upgrade sticks on a replica that keeps ending
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="riskd", instance="a"}', values: 1+1x30}
      - {series: 'riskd_build_info{instance="a", version="v2"}', values: 1x30}
      - {series: 'riskd_build_info{instance="b", version="v1"}', values: 1x30}
    alert_rule_test:
      - eval_time: 3m
        alertname: RiskdRestarting
        exp_alerts:
          - exp_labels: {severity: warning, job: riskd, instance: a}
            exp_annotations: {summary: a keeps restarting.}
      - {eval_time: 29m, alertname: RiskdMixedVersions, exp_alerts: []}
      - eval_time: 30m
        alertname: RiskdMixedVersions
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Replicas run different versions.}

  - name: one replica loses the database for a quarter of an hour
    interval: 1m
    input_series:
      - {series: 'riskd_jobs_unfinished{instance="a"}', values: 0 NaN+0x14 0x5}
      - {series: 'riskd_jobs_unfinished{instance="b"}', values: 0x20}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="200"}', values: 0+90x15}
      - {series: 'riskd_http_requests_total{route="/v1/models", status="503"}', values: 0+10x15}
      - {series: 'riskd_http_requests_total{route="/readyz", status="503"}', values: 0+12x15}
    alert_rule_test:
      - eval_time: 2m
        alertname: RiskdDatabaseDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Replicas that cannot reach the database: 1."}
      - {eval_time: 16m, alertname: RiskdDatabaseDown, exp_alerts: []}
      - eval_time: 15m
        alertname: RiskdUnavailable
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: 10% of calls get 503.}

  - name: the first 500 of a route fires, and so does the next
    interval: 1m
    input_series:
      - {series: 'riskd_http_requests_total{route="/v1/var", status="500"}', values: _x5 1x25 2x5}
    alert_rule_test:
      - eval_time: 5m
        alertname: RiskdInternalErrors
        exp_alerts: &internal
          - exp_labels: {severity: warning, route: /v1/var}
            exp_annotations: {summary: /v1/var answered 500.}
      - {eval_time: 25m, alertname: RiskdInternalErrors, exp_alerts: []}
      - {eval_time: 32m, alertname: RiskdInternalErrors, exp_alerts: *internal}

  - name: overload
    interval: 1m
    input_series:
      - {series: 'riskd_http_requests_total{route="/v1/var", status="200"}', values: 0+75x20}
      - {series: 'riskd_http_requests_total{route="/v1/var", status="429"}', values: 0+25x20}
      - {series: 'riskd_http_requests_total{route="/healthz", status="200"}', values: 0+1000x20}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="quick", le="0.05"}', values: 0+95x20}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="quick", le="0.1"}', values: 0+100x20}
      - {series: 'riskd_queue_wait_seconds_bucket{instance="a", class="quick", le="+Inf"}', values: 0+100x20}
      - {series: 'riskd_memory_reserved_bytes{instance="a", use="work"}', values: 90x20}
      - {series: 'riskd_memory_budget_bytes{instance="a", use="work"}', values: 100x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: RiskdShedding
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 25% of calls get 429.}
      - eval_time: 15m
        alertname: RiskdQuickCallsWait
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: Quick calls wait for a worker on a.}
      - eval_time: 15m
        alertname: RiskdMemoryFull
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, use: work}
            exp_annotations: {summary: a is short of memory for work.}

  - name: a client with an expired key, and one with bad data
    interval: 1m
    input_series:
      - {series: 'riskd_http_requests_total{route="/v1/var", status="401"}', values: 0+30x20}
      - {series: 'riskd_fits_total{converged="true"}', values: 0+1x20}
      - {series: 'riskd_fits_total{converged="false"}', values: 0+1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: RiskdAccessRefused
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Calls keep getting 401 or 403.}
      - {eval_time: 3m, alertname: RiskdFitsNotConverging, exp_alerts: []}
      - eval_time: 10m
        alertname: RiskdFitsNotConverging
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over a tenth of the last hour's fits did not converge.}

  - name: a batch loses a worker, and then fails
    interval: 1m
    input_series:
      - {series: riskd_job_steps_rescued_total, values: 0 1x5}
      - {series: 'riskd_job_steps_total{kind="batch", outcome="panic"}', values: 0 0 3x4}
      - {series: 'riskd_jobs_finished_total{kind="batch", status="failed"}', values: 0 0 1x4}
    alert_rule_test:
      - eval_time: 1m
        alertname: RiskdWorkerLost
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Steps were taken from a silent worker.}
      - eval_time: 2m
        alertname: RiskdJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning, kind: batch}
            exp_annotations: {summary: Steps of batch jobs fail.}
      - eval_time: 2m
        alertname: RiskdBatchFailed
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: A regulatory batch failed.}

  - name: jobs wait with no worker at all
    interval: 1m
    input_series:
      - {series: 'riskd_jobs_unfinished{instance="a"}', values: 2x30}
    alert_rule_test:
      - {eval_time: 29m, alertname: RiskdJobsStalled, exp_alerts: []}
      - eval_time: 30m
        alertname: RiskdJobsStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Jobs wait, and no step ends."}

  - name: the webhook fails, and the alert holds between hourly attempts
    interval: 1m
    input_series:
      - {series: 'riskd_webhook_attempts_total{delivered="true"}', values: 7x130}
      - {series: 'riskd_webhook_attempts_total{delivered="false"}', values: 0 1x59 2x59 3x10}
      - {series: riskd_webhooks_abandoned_total, values: 0x120 1x10}
    alert_rule_test:
      - eval_time: 120m
        alertname: RiskdWebhookFailing
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Events do not reach the webhook.}
      - eval_time: 125m
        alertname: RiskdEventsAbandoned
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Events were given up undelivered.}
