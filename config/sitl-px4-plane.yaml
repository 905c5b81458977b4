# For PX4's built-in SITL plane, a small and slow one. x = y = 0 is the vehicle's home.
period: 200
altitude: 60
aircraft:
  {mass: 0.3, endurance_speed: 9, endurance_power: 20, min_speed: 7, max_speed: 13, max_acceleration: 2}
radio: {path_loss_exponent: 3}
horizon: {window: 60, execute: 40, fine_segment: 13, coarse_segment: 52}
nodes:
  - {name: gn1, x: 40, y: 280}
  - {name: gn2, x: -220, y: 180}
  - {name: gn3, x: -160, y: -140}
  - {name: gn4, x: 180, y: -60}
