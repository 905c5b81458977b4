nodes:
- {name: gn1, x: 500.0, y: -150.0, weight: 1.0, data: 300000000.0}
- {name: gn2, x: 520.0, y: 170.0, weight: 1.0, data: 300000000.0}
- {name: gn3, x: -130.0, y: 520.0, weight: 1.0, data: 300000000.0}
- {name: gn4, x: -400.0, y: 350.0, weight: 1.0, data: 300000000.0}
period: 160.0
period_share: 0.95
fleet: {size: 2, separation: 50.0}
home: {x: 0.0, y: 0.0}
landing: {slope: 4.5}
battery_energy: 32400.0
battery_reserve: 0.2
altitude: 60.0
aircraft: {mass: 2.0, min_speed: 0.0, max_speed: 30.0, max_acceleration: 3.0, model: rotary_wing,
  blade_power: 79.86, induced_power: 88.63, tip_speed: 120.0, hover_induced_velocity: 4.03,
  c1: 0.009242}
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
