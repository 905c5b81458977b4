nodes:
- {name: gn1, x: 0.0, y: 0.0, weight: 1.0}
- {name: gn2, x: 900.0, y: 100.0, weight: 1.0}
- {name: gn3, x: 400.0, y: 800.0, weight: 1.0}
period: 160.0
period_share: 0.95
altitude: 100.0
min_height: 50.0
max_height: 150.0
aircraft: {mass: 10.0, min_speed: 5.0, max_speed: 30.0, max_acceleration: 3.0, max_climb: 3.0,
  max_sink: 4.0, climb_efficiency: 0.6, descent_recovery: 1.0, model: fixed_wing,
  c1: 0.03125, c2: 15000.0}
radio: {bandwidth: 1000000.0, tx_power: 0.01, reference_gain_db: -40.0, noise_density_dbm_per_hz: -169.0,
  snr_gap_db: 0.0, path_loss_exponent: 2.0, frequency: 868000000.0}
horizon: {window: 60.0, execute: 40.0, fine_segment: 30.0, coarse_segment: 120.0}
wind: {east: 0.0, north: 0.0}
no_fly: []
margin: 0.0
simulation:
  seed: 0
  gust: 0.0
  node_offsets_db: {}
  outages: []
terrain: resolved-terrain.asc
