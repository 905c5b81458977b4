nodes:
- {name: weir, x: 9169.685, y: 159192.772, weight: 1.0}
- {name: north field, x: 9609.691, y: 160271.8, weight: 1.0}
- {name: orchard, x: 10897.15, y: 159951.583, weight: 1.0}
- {name: pump house, x: 11180.807, y: 158929.337, weight: 1.0}
- {name: lake shore, x: 10199.447, y: 158249.474, weight: 1.0}
period: 400.0
period_share: 0.95
altitude: 100.0
aircraft: {mass: 10.0, min_speed: 5.0, max_speed: 30.0, max_acceleration: 3.0, model: fixed_wing,
  c1: 0.03125, c2: 15000.0}
radio: {bandwidth: 1000000.0, tx_power: 0.01, reference_gain_db: -40.0, noise_density_dbm_per_hz: -169.0,
  snr_gap_db: 0.0, path_loss_exponent: 2.0}
horizon: {window: 120.0, execute: 80.0, fine_segment: 30.0, coarse_segment: 120.0}
origin: {latitude: 45.5, longitude: 7.0}
wind: {east: 0.0, north: 0.0}
no_fly: []
margin: 0.0
simulation:
  seed: 0
  gust: 0.0
  node_offsets_db: {}
  outages: []
