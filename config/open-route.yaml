# Zeng and Zhang (2017): from a start to a finish past one node, at 30 m/s along the line between them.
start: {x: 0, y: 1000, vx: 21.2132, vy: -21.2132}
finish: {x: 1000, y: 0, vx: 21.2132, vy: -21.2132}
period: 400
aircraft: light-fixed-wing
radio: {reference_gain_db: -50, noise_density_dbm_per_hz: -170}
nodes:
  - {name: gn1, x: 0, y: 0}
