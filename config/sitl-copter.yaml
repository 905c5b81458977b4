# For the stock SITL quadrotors of ArduCopter and PX4. x = y = 0 is the vehicle's home.
period: 240
altitude: 40
aircraft: {model: rotary_wing, max_speed: 9, max_acceleration: 2}
radio: {path_loss_exponent: 3}
horizon: {window: 60, execute: 40, fine_segment: 9, coarse_segment: 36}
nodes:
  - {name: gn1, x: 40, y: 280}
  - {name: gn2, x: -220, y: 180}
  - {name: gn3, x: -160, y: -140}
  - {name: gn4, x: 180, y: -60}
