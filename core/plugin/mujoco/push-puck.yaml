# A round pusher must get behind a puck and shove it to a goal. MuJoCo supplies the contact.
#
#   feint simulate core/plugin/mujoco/push-puck.yaml --plugin build/lib/feint/mujoco.so --steps 80
id: push-puck
horizon: 15
receding: true
kl_weight: 0.7
samples: 256
method: refine
selection: mean

# MuJoCo's qpos, then its qvel, each in the order of the joints.
state: [x, y, puck_x, puck_y, vx, vy, puck_vx, puck_vy]
control: [command_vx, command_vy]
initial_state: [0, 0, 0.3, 0, 0, 0, 0, 0]
parameters: {goal_x: 0.5, goal_y: 0.4}

simulator:
  plugin: mujoco
  config:
    substeps: 4  # of 0.025 s, so one step is 0.1 s
    model: |
      <mujoco model="push-puck">
        <option timestep="0.025" gravity="0 0 0"/>
        <size njmax="20" nconmax="4"/>
        <default>
          <joint type="slide"/>
          <geom type="sphere" condim="1" solref="0.05 1"/>
        </default>
        <worldbody>
          <body name="pusher">
            <joint name="x" axis="1 0 0"/>
            <joint name="y" axis="0 1 0"/>
            <geom size="0.05" mass="1"/>
          </body>
          <!-- Damping stands for the table's drag. -->
          <body name="puck">
            <joint axis="1 0 0" damping="2"/>
            <joint axis="0 1 0" damping="2"/>
            <geom size="0.08" mass="0.2"/>
          </body>
        </worldbody>
        <actuator>
          <velocity joint="x" kv="20"/>
          <velocity joint="y" kv="20"/>
        </actuator>
      </mujoco>

let:
  miss: hypot(goal_x - puck_x, goal_y - puck_y)
  reach: hypot(puck_x - x, puck_y - y)

reference:
  gaussian: {mean: [0.5 * vx, 0.5 * vy], stddev: [0.2, 0.2]}
limits:
  command_vx: [-0.5, 0.5]
  command_vy: [-0.5, 0.5]

stage_cost: 5 * miss + reach
stop_when: miss < 0.04
