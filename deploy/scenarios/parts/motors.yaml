# Motors that act late, lag, have a dead band, and do more or less than they are told. The estimator
# learns by how much. It starts from the values below, which are those of ideal motors.
#
# A base extends this and defines, each as a vector with an entry for each control:
#
#   command         the controls
#   first_command   the command that is assumed for the time before the first call
#   output          what the motors are doing now
#   gains           speed_gain or turn_gain
#   dead_bands      dead_band or turn_dead_band
#
# The base also gives `sizes` for `sent` and `sent_before`. Its dynamics use `mean_output`, the
# motors' average over a step, and `next_output`, their value at its end.
parameters:
  lag: 0         # the time constant of the motors
  delay: 0       # the time before a command starts to act
  speed_gain: 1  # the output, over the command
  turn_gain: 1
  dead_band: 0   # a command much smaller than this moves nothing
  turn_dead_band: 0
  max_delay: 0.2
  change_noise: 0.1  # the share of a change of output that this model may miss
uncertain:
  lag: {stddev: 0.2, min: 0, max: 0.8, drift: 0.001}
  delay: {stddev: 0.1, min: 0, max: 0.2, drift: 0.0005}
  speed_gain: {stddev: 0.15, min: 0.5, max: 1.7, drift: 0.001}
  turn_gain: {stddev: 0.45, min: 0.3, max: 2.5, drift: 0.002}
  dead_band: {stddev: 0.05, min: 0, max: 0.25, drift: 0.001}
  turn_dead_band: {stddev: 0.12, min: 0, max: 0.6, drift: 0.002}
plan_on_nominal: true  # plan with the estimates' means

# `sent` is the command of `delay_step` ago, and `sent_before` that of twice as long ago. If `dt` is
# shorter than `delay_step`, they are running means whose average age is that.
memory:
  sent: {initial: first_command, next: sent + dt / delay_step * (command - sent)}
  sent_before: {initial: first_command, next: sent_before + dt / delay_step * (sent - sent_before)}

let:
  delay_step: max(dt, max_delay / 2)
  # The command of `delay` ago, interpolated between `command`, `sent` and `sent_before`.
  late_command: >-
    command + min(delay / delay_step, 1) * (sent - command)
    + clamp(delay / delay_step - 1, 0, 1) * (sent_before - sent)

  # A dead band of width b removes the share b^4 / (b^4 + u^4) of a command u; 1e-20 avoids 0 / 0.
  # The edge is smooth so that the estimator can learn b. A real edge may be sharp, and
  # `dead_band_doubt` is the standard deviation of the error that this leaves.
  demand: gains * late_command * (1 - dead_share)
  dead_share: dead_bands^4 / (dead_bands^4 + late_command^4 + 1e-20)
  dead_band_doubt: gains * abs(late_command) * sqrt(dead_share * (1 - dead_share))

  # A first-order lag: output - demand decays as exp(-time / lag). `left_after` is the share of it
  # that is left at the end of a step, and `left_within` is the average share during the step.
  left_after: exp(-dt / lag)
  left_within: lag / dt * (1 - left_after)
  next_output: demand + left_after * (output - demand)
  mean_output: demand + left_within * (output - demand)

  # Standard deviations for a base's process noise. `output_doubt` is that of the output after a step,
  # and `travel_doubt` that of its integral over the step.
  change_doubt: change_noise * abs(next_output - output)
  output_doubt: change_doubt + dead_band_doubt * (1 - left_after)
  travel_doubt: (change_doubt + dead_band_doubt * (1 - left_within)) * dt

  response_time: delay + lag
  settling_time: delay + 4 * lag  # exp(-4) leaves under 2% of a change
