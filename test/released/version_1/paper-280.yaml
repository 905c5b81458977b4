# A lap too short to reach every node.
period: 280
nodes:
  - {name: gn1, x: 1535, y: 2851}
  - {name: gn2, x: 432, y: 2846}
  - {name: gn3, x: 935, y: 1270}
  - {name: gn4, x: 2483, y: 1228}
  - {name: gn5, x: 1649, y: 83}
