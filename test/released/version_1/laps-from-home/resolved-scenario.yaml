nodes:
- {name: gn1, x: 0.0, y: 0.0, weight: 1.0, data: 0.0}
- {name: gn2, x: 500.0, y: 100.0, weight: 1.0, data: 0.0}
- {name: gn3, x: 200.0, y: 450.0, weight: 1.0, data: 0.0}
period: 120.0
period_share: 0.95
home: {x: -200.0, y: -100.0}
landing: {slope: 4.5}
battery_energy: 144000.0
battery_reserve: 0.2
altitude: 60.0
aircraft: {mass: 2.0, min_speed: 16.0, max_speed: 26.0, max_acceleration: 3.0, max_climb: 2.0,
  max_sink: 2.0, model: fixed_wing, c1: 0.0276, c2: 62.8}
radio: {bandwidth: 1000000.0, tx_power: 0.01, reference_gain_db: -40.0, noise_density_dbm_per_hz: -169.0,
  snr_gap_db: 0.0, path_loss_exponent: 2.6}
horizon: {window: 60.0, execute: 40.0, fine_segment: 30.0, coarse_segment: 120.0}
wind: {east: 0.0, north: 0.0}
no_fly: []
margin: 0.0
simulation:
  seed: 0
  gust: 0.0
  node_offsets_db: {}
  outages: []
