nodes:
- {name: gn1, x: 1535.0, y: 2851.0, weight: 1.0}
- {name: gn2, x: 432.0, y: 2846.0, weight: 1.0}
- {name: gn3, x: 935.0, y: 1270.0, weight: 1.0}
- {name: gn4, x: 2483.0, y: 1228.0, weight: 1.0}
- {name: gn5, x: 1649.0, y: 83.0, weight: 1.0}
period: 600.0
period_share: 0.95
altitude: 100.0
aircraft: {mass: 2.0, min_speed: 0.0, max_speed: 30.0, max_acceleration: 3.0, model: rotary_wing,
  blade_power: 79.86, induced_power: 88.63, tip_speed: 120.0, hover_induced_velocity: 4.03,
  c1: 0.009242}
radio: {bandwidth: 1000000.0, tx_power: 0.01, reference_gain_db: -40.0, noise_density_dbm_per_hz: -169.0,
  snr_gap_db: 0.0, path_loss_exponent: 2.0}
horizon: {window: 120.0, execute: 80.0, fine_segment: 30.0, coarse_segment: 120.0}
wind: {east: 0.0, north: 0.0}
no_fly:
- {x: 1250.0, y: 650.0, radius: 220.0}
- {x: 2500.0, y: 1250.0, radius: 120.0}
- polygon:
  - [350.0, 1800.0]
  - [1100.0, 1800.0]
  - [1100.0, 2350.0]
  - [850.0, 2350.0]
  - [850.0, 2050.0]
  - [350.0, 2050.0]
geofence:
  polygon:
  - [100.0, -250.0]
  - [2800.0, -250.0]
  - [2800.0, 3050.0]
  - [100.0, 3050.0]
margin: 10.0
simulation:
  seed: 0
  gust: 0.0
  node_offsets_db: {}
  outages: []
