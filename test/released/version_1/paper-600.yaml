# The paper's aircraft and radio over five nodes. Every value but the nodes is the default.
period: 600                        # s for one lap, or auto
altitude: 100                      # m above the nodes
aircraft:
  model: fixed_wing                # or rotary_wing
  c1: 0.03125                      # power = c1 V^3 + (c2 / V) (1 + a^2 / g^2)
  c2: 15000
  mass: 10                         # kg
  min_speed: 5                     # m/s through the air
  max_speed: 30
  max_acceleration: 3              # m/s^2
radio:
  bandwidth: 1000000               # Hz
  tx_power: 0.01                   # W; a node may have its own
  reference_gain_db: -40           # at 1 m
  noise_density_dbm_per_hz: -169
  snr_gap_db: 0
  path_loss_exponent: 2
horizon:
  window: 120                      # s planned in fine slots
  execute: 80                      # s flown before the next plan
  fine_segment: 30                 # m; a slot lasts segment / max_speed
  coarse_segment: 120
# In metres east and north. A node may also have a weight and a tx_power.
nodes:
  - {name: gn1, x: 1535, y: 2851}
  - {name: gn2, x: 432, y: 2846}
  - {name: gn3, x: 935, y: 1270}
  - {name: gn4, x: 2483, y: 1228}
  - {name: gn5, x: 1649, y: 83}
