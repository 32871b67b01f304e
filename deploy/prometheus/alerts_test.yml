# promtool test rules alerts_test.yml
# Each alert must wait out its delay, fire for the bad series only, and end with the fault.
rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - interval: 30s
    input_series:
      - {series: 'up{job="feint", instance="bad"}', values: 0x10 1x10}
      - {series: 'up{job="feint", instance="good"}', values: 1x21}
    alert_rule_test:
      - {alertname: FeintDown, eval_time: 30s}
      - alertname: FeintDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: feint, instance: bad, severity: critical}
            exp_annotations: {summary: bad does not answer.}
      - {alertname: FeintDown, eval_time: 7m}

  - interval: 30s
    input_series:
      - series: 'grpc_server_handling_seconds_bucket{instance="bad", grpc_service="feint.v1.Controller", grpc_method="ComputeAction", le="0.05"}'
        values: 0+980x20 20600+1000x20
      - series: 'grpc_server_handling_seconds_bucket{instance="bad", grpc_service="feint.v1.Controller", grpc_method="ComputeAction", le="0.1"}'
        values: 0+1000x41
      - series: 'grpc_server_handling_seconds_bucket{instance="bad", grpc_service="feint.v1.Controller", grpc_method="ComputeAction", le="+Inf"}'
        values: 0+1000x41
      - series: 'grpc_server_handling_seconds_bucket{instance="good", grpc_service="feint.v1.Controller", grpc_method="Evaluate", le="0.1"}'
        values: 0x41
      - series: 'grpc_server_handling_seconds_bucket{instance="good", grpc_service="feint.v1.Controller", grpc_method="Evaluate", le="+Inf"}'
        values: 0+1000x41
    alert_rule_test:
      - {alertname: FeintSlowActions, eval_time: 4m}
      - alertname: FeintSlowActions
        eval_time: 8m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: Over 1% of the actions of bad take more than 50 ms.}
      - {alertname: FeintSlowActions, eval_time: 15m}

  - interval: 1m
    input_series:
      - {series: 'feint_effective_sample_size_bucket{scenario="bad", le="2"}', values: 0+60x15 900x15}
      - {series: 'feint_effective_sample_size_bucket{scenario="bad", le="5"}', values: 0+100x31}
      - {series: 'feint_effective_sample_size_bucket{scenario="bad", le="+Inf"}', values: 0+100x31}
      - {series: 'feint_effective_sample_size_bucket{scenario="good", le="2"}', values: 0+40x31}
      - {series: 'feint_effective_sample_size_bucket{scenario="good", le="5"}', values: 0+100x31}
      - {series: 'feint_effective_sample_size_bucket{scenario="good", le="+Inf"}', values: 0+100x31}
      - {series: 'feint_effective_sample_size_bucket{scenario="idle", le="2"}', values: 7x31}
      - {series: 'feint_effective_sample_size_bucket{scenario="idle", le="+Inf"}', values: 7x31}
    alert_rule_test:
      - {alertname: FeintSampleSizeCollapsed, eval_time: 9m}
      - alertname: FeintSampleSizeCollapsed
        eval_time: 14m
        exp_alerts:
          - exp_labels: {scenario: bad, severity: warning}
            exp_annotations: {summary: Most actions of bad rest on fewer than two paths.}
      - {alertname: FeintSampleSizeCollapsed, eval_time: 25m}

  # Prometheus's default interval, with the times off the minute as they are in practice.
  - interval: 61s
    input_series:
      - {series: 'feint_rejections_total{instance="bad", reason="queue"}', values: 0+5x10 50x10}
      - {series: 'feint_rejections_total{instance="one-burst", reason="queue"}', values: 0x2 50x18}
    alert_rule_test:
      - {alertname: FeintRejectingCalls, eval_time: 4m}
      - alertname: FeintRejectingCalls
        eval_time: 7m
        exp_alerts:
          - exp_labels: {instance: bad, reason: queue, severity: critical}
            exp_annotations: {summary: "bad is refusing calls: its queue is full."}
      - {alertname: FeintRejectingCalls, eval_time: 15m}

  - interval: 30s
    input_series:
      - {series: 'feint_reload_errors{instance="bad", source="scenarios"}', values: 1x10 0x10}
      - {series: 'feint_reload_errors{instance="bad", source="tls"}', values: 0x21}
    alert_rule_test:
      - {alertname: FeintReloadFailed, eval_time: 30s}
      - alertname: FeintReloadFailed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {instance: bad, source: scenarios, severity: warning}
            exp_annotations: {summary: "bad cannot load its scenarios: see its log."}
      - {alertname: FeintReloadFailed, eval_time: 7m}

  - interval: 1m
    input_series:
      - {series: 'feint_violating_actions_total{scenario="bad"}', values: 0x3 2x12}
      - {series: 'feint_violating_actions_total{scenario="good"}', values: 5x15}
    alert_rule_test:
      - {alertname: FeintViolatingActions, eval_time: 3m}
      - alertname: FeintViolatingActions
        eval_time: 5m
        exp_alerts:
          - exp_labels: {scenario: bad, severity: warning}
            exp_annotations: {summary: "A robot of bad had no action that keeps its constraints."}
      - {alertname: FeintViolatingActions, eval_time: 9m}

  - interval: 1m
    input_series:
      - {series: 'feint_off_model_total{scenario="bad", state="speed"}', values: 0+600x10}
      - {series: 'feint_off_model_total{scenario="good", state="x"}', values: 0x3 80x7}
    alert_rule_test:
      - alertname: FeintRobotOffModel
        eval_time: 5m
        exp_alerts:
          - exp_labels: {scenario: bad, state: speed, severity: warning}
            exp_annotations: {summary: "The model of bad keeps failing to predict a robot's speed."}

  - interval: 1m
    input_series:
      - {series: 'feint_watch_flags_total{scenario="bad"}', values: 0x3 1x25}
      - {series: 'feint_watch_flags_total{scenario="good"}', values: 2x28}
    alert_rule_test:
      - {alertname: FeintRobotFlagged, eval_time: 3m}
      - alertname: FeintRobotFlagged
        eval_time: 5m
        exp_alerts:
          - exp_labels: {scenario: bad, severity: warning}
            exp_annotations: {summary: "A watched robot of bad does not follow its reference."}
      - {alertname: FeintRobotFlagged, eval_time: 25m}
