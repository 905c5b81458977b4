nodes:
- {name: weir, x: -1041.779, y: -124.463, weight: 1.0}
- {name: north field, x: -599.987, y: 953.821, weight: 1.0}
- {name: orchard, x: 686.792, y: 631.438, weight: 1.0}
- {name: pump house, x: 968.685, y: -391.283, weight: 1.0}
- {name: lake shore, x: -13.725, y: -1069.495, weight: 1.0}
period: 900.0
period_share: 0.95
altitude: 60.0
aircraft: {mass: 2.0, min_speed: 0.0, max_speed: 30.0, max_acceleration: 3.0, model: rotary_wing,
  blade_power: 79.86, induced_power: 88.63, tip_speed: 120.0, hover_induced_velocity: 4.03,
  c1: 0.009242}
radio: {bandwidth: 1000000.0, tx_power: 0.01, reference_gain_db: -40.0, noise_density_dbm_per_hz: -169.0,
  snr_gap_db: 0.0, path_loss_exponent: 2.0}
horizon: {window: 120.0, execute: 80.0, fine_segment: 30.0, coarse_segment: 120.0}
origin: {latitude: 46.9332204, longitude: 7.1340802}
wind: {east: 0.0, north: 0.0}
no_fly: []
margin: 0.0
simulation:
  seed: 0
  gust: 0.0
  node_offsets_db: {}
  outages: []
