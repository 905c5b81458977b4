# A multirotor inside a fence, with two zones in its way and one over a node.
aircraft: quadrotor
margin: 10
nodes:
  - {name: gn1, x: 1535, y: 2851}
  - {name: gn2, x: 432, y: 2846}
  - {name: gn3, x: 935, y: 1270}
  - {name: gn4, x: 2483, y: 1228}
  - {name: gn5, x: 1649, y: 83}
geofence: {polygon: [[100, -250], [2800, -250], [2800, 3050], [100, 3050]]}
no_fly:
  - {x: 1250, y: 650, radius: 220}
  - {x: 2500, y: 1250, radius: 120}
  - {polygon: [[350, 1800], [1100, 1800], [1100, 2350], [850, 2350], [850, 2050], [350, 2050]]}
