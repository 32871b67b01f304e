# Example 1 of Patil, Karabag, Tanaka and Topcu, with numbers of our own. A supervisor hires a drone
# to survey a strip of land at speed. The operator would rather spare the battery, and not be caught.
#
#   feint evaluate deploy/scenarios/survey-drone.yaml --kl-weight 4,2,1.5
id: survey-drone
horizon: 30
kl_weight: 1.5
samples: 10000

state: [along, across, battery]  # metres, metres, per cent
control: [speed, sidestep]       # metres per second
initial_state: [0, 0, 100]
parameters:
  dt: 10
  hover_drain: 0.04    # per cent per second
  drag_drain: 0.00004  # the same, per (m/s)^3

let:
  drain: (hover_drain + drag_drain * hypot(speed, sidestep)^3) * dt
  to_centre: -0.5 * across / dt

dynamics:
  along: along + speed * dt
  across: across + sidestep * dt
  battery: battery - drain

# The contract: fly fast, but now and then slow down for a closer look. The slow legs give the
# operator cover, because a few more of them could be chance.
reference:
  mixture:
    - weight: 0.85
      laplace: {mean: [14, to_centre], scale: [0.7, 0.2]}
    - weight: 0.15
      uniform: {low: [5, to_centre - 0.5], high: [9, to_centre + 0.5]}
limits:
  speed: [0, 18]

stage_cost: drain
