# Three multirotors share eighteen nodes, a no-fly zone and one home.
fleet: {size: 3, separation: 50}
aircraft: quadrotor
altitude: 60
period: 300
margin: 10
radio: {path_loss_exponent: 2.6}
home: {x: 2300, y: 1200}
no_fly:
  - {x: 750, y: 1500, radius: 200}
nodes:
  - {name: gn1, x: 2420, y: 1940}
  - {name: gn2, x: 1550, y: 690}
  - {name: gn3, x: 160, y: 920}
  - {name: gn4, x: 1230, y: 110}
  - {name: gn5, x: 150, y: 2400}
  - {name: gn6, x: 1960, y: 560}
  - {name: gn7, x: 1300, y: 2340}
  - {name: gn8, x: 2690, y: 2030}
  - {name: gn9, x: 1180, y: 1180}
  - {name: gn10, x: 2030, y: 150}
  - {name: gn11, x: 1670, y: 650}
  - {name: gn12, x: 2640, y: 150}
  - {name: gn13, x: 2040, y: 2090}
  - {name: gn14, x: 680, y: 2150}
  - {name: gn15, x: 2620, y: 40}
  - {name: gn16, x: 2120, y: 0}
  - {name: gn17, x: 1510, y: 1050}
  - {name: gn18, x: 610, y: 780}
