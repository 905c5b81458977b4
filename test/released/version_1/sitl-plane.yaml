# For ArduPlane's stock SITL plane. Without an origin, x = y = 0 is the vehicle's home.
period: 300
altitude: 100
aircraft: sitl-plane
radio: {path_loss_exponent: 2.4}
horizon: {window: 60, execute: 40}
nodes:
  - {name: gn1, x: 100, y: 700}
  - {name: gn2, x: -550, y: 450}
  - {name: gn3, x: -400, y: -350}
  - {name: gn4, x: 450, y: -150}
