nodes:
- {name: gn1, x: 1535.0, y: 2851.0, weight: 1.0}
- {name: gn2, x: 432.0, y: 2846.0, weight: 1.0}
- {name: gn3, x: 935.0, y: 1270.0, weight: 1.0}
- {name: gn4, x: 2483.0, y: 1228.0, weight: 1.0}
- {name: gn5, x: 1649.0, y: 83.0, weight: 1.0}
period: 600.0
period_share: 0.95
altitude: 100.0
aircraft: {mass: 10.0, min_speed: 5.0, max_speed: 30.0, max_acceleration: 3.0, model: fixed_wing,
  c1: 0.03125, c2: 15000.0}
radio: {bandwidth: 1000000.0, tx_power: 0.01, reference_gain_db: -40.0, noise_density_dbm_per_hz: -169.0,
  snr_gap_db: 0.0, path_loss_exponent: 2.0}
horizon: {window: 120.0, execute: 80.0, fine_segment: 30.0, coarse_segment: 120.0}
wind: {east: 0.0, north: 0.0}
no_fly: []
margin: 0.0
simulation:
  seed: 1
  wind: {east: 6.0, north: -2.0}
  gust: 1.5
  rician_k_db: 5.0
  node_offsets_db: {gn3: -15.0}
  outages:
  - {node: gn5, start: 100.0, end: 400.0}
