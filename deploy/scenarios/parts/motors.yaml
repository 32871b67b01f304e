# Motors that act late, lag, have a dead band, and do more or less than they are told. The estimator
# learns by how much. The values below are those of ideal motors, and where it starts from.
#
# A base extends this and defines, each as a vector with an entry for each control:
#
#   command         the controls
#   first_command   what it is taken to have been told before the first call
#   output          what the motors are doing now
#   gains           speed_gain or turn_gain
#   dead_bands      dead_band or turn_dead_band
#
# It gives `sizes` for `sent` and `sent_before`, and moves by `mean_output` and `next_output`.
parameters:
  lag: 0
  delay: 0
  speed_gain: 1
  turn_gain: 1
  dead_band: 0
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
plan_on_nominal: true  # on the estimates' means

# The commands of half the greatest delay ago, and of all of it. At a shorter `dt` they are running
# means of that age.
memory:
  sent: {initial: first_command, next: sent + dt / delay_step * (command - sent)}
  sent_before: {initial: first_command, next: sent_before + dt / delay_step * (sent - sent_before)}

let:
  delay_step: max(dt, max_delay / 2)
  late_command: >-
    command + min(delay / delay_step, 1) * (sent - command)
    + clamp(delay / delay_step - 1, 0, 1) * (sent_before - sent)

  # A dead band, with an edge soft enough to be learned. The doubt covers what a real one does there.
  demand: gains * late_command * (1 - dead_share)
  dead_share: dead_bands^4 / (dead_bands^4 + late_command^4 + 1e-20)
  dead_band_doubt: gains * abs(late_command) * sqrt(dead_share * (1 - dead_share))

  # A first-order lag: the share of a difference that is left after a step, and on average in it.
  left_after: exp(-dt / lag)
  left_within: lag / dt * (1 - left_after)
  next_output: demand + left_after * (output - demand)
  mean_output: demand + left_within * (output - demand)

  # For the process noise: how far the output may be off after a step, and what it adds up to in it.
  change_doubt: change_noise * abs(next_output - output)
  output_doubt: change_doubt + dead_band_doubt * (1 - left_after)
  travel_doubt: (change_doubt + dead_band_doubt * (1 - left_within)) * dt

  response_time: delay + lag
  settling_time: delay + 4 * lag  # to within 2%
