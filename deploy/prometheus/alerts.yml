# A rate needs two samples, so every window is at least three times the default scrape interval.
groups:
  - name: feint
    rules:
      - alert: FeintDown
        expr: up{job="feint"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      # 50 ms is the period of a robot at 20 Hz. Set it to your own.
      - alert: FeintSlowActions
        expr: >-
          histogram_quantile(0.99, sum by (instance, le) (rate(grpc_server_handling_seconds_bucket{
            grpc_service="feint.v1.Controller", grpc_method="ComputeAction"}[3m]))) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of the actions of {{ $labels.instance }} take more than 50 ms."

      - alert: FeintSampleSizeCollapsed
        expr: >-
          histogram_quantile(0.5,
            sum by (scenario, le) (rate(feint_effective_sample_size_bucket[5m]))) < 2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Most actions of {{ $labels.scenario }} rest on fewer than two paths."

      - alert: FeintViolatingActions
        expr: sum by (scenario) (increase(feint_violating_actions_total[3m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A robot of {{ $labels.scenario }} had no action that keeps its constraints."

      # One jump of a robot's localisation counts for up to 80 actions, and is no cause for an alert.
      - alert: FeintRobotOffModel
        expr: sum by (scenario, state) (increase(feint_off_model_total[3m])) > 200
        labels: {severity: warning}
        annotations:
          summary: "The model of {{ $labels.scenario }} keeps failing to predict a robot's {{ $labels.state }}."

      - alert: FeintRobotFlagged
        expr: sum by (scenario) (increase(feint_watch_flags_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A watched robot of {{ $labels.scenario }} does not follow its reference."

      - alert: FeintRejectingCalls
        expr: sum by (instance, reason) (rate(feint_rejections_total[3m])) > 0
        # Longer than the window, so that a single burst does not fire it.
        for: 4m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is refusing calls: its {{ $labels.reason }} is full."

      - alert: FeintReloadFailed
        expr: feint_reload_errors > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot load its {{ $labels.source }}: see its log."
