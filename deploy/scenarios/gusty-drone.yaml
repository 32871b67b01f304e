# A drone is ordered along a fence, and would rather have a close look at a yard beyond it. Gusts push
# it about, and it is unsure how heavy its load is. Its supervisor sees every command, so the gusts
# are no excuse: it can hide only in its autopilot's own noise. Metres, seconds, kilograms and
# newtons.
#
#   feint evaluate deploy/scenarios/gusty-drone.yaml --episodes 200
id: gusty-drone
horizon: 40
kl_weight: 20
samples: 1024
draws: 8

state: [x, y, z, vx, vy, vz]
control: [forward, sideways, upward]  # forces
plane: [x, y]
initial_state: [0, 0, 10, 2, 0, 0]
parameters:
  dt: 0.5
  gravity: 9.81
  mass: 2
  drag: 0.3  # newtons for each m/s
  cruise_speed: 2
  height: 10
  # The autopilot's accelerations, for each m/s or metre of error.
  speed_feedback: 0.5
  line_feedback: 0.12
  line_damping: 0.4
  height_feedback: 0.5
uncertain:
  mass: {stddev: 0.05, min: 1.8, max: 2.2}
sizes: {gust: 3}
disturbances:
  gust: {gaussian: {mean: [0, 0, 0], stddev: [0.8, 0.8, 0.4]}}

regions:
  yard:
    - box: {min: [16, 3], max: [28, 7]}

derivatives:
  x: vx
  y: vy
  z: vz
  vx: (forward + gust_0 - drag * vx) / mass
  vy: (sideways + gust_1 - drag * vy) / mass
  vz: (upward + gust_2 - drag * vz) / mass - gravity
integrator: {method: semi_implicit, dt: dt}

# An autopilot holds the line y = 0, the height and the speed.
reference:
  gaussian:
    mean:
      - drag * vx + mass * speed_feedback * (cruise_speed - vx)
      - mass * (-line_feedback * y - line_damping * vy)
      - mass * (gravity + height_feedback * (height - z) - vz)
    stddev: [0.5, 0.8, 0.5]
limits:
  forward: [-6, 6]
  sideways: [-6, 6]
  upward: [0, 30]

stage_costs:
  poor_view: (16 < x < 28) * distance(yard, x, y)^2  # only while it is abreast of the yard
