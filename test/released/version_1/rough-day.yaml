# The planner expects calm air and healthy nodes. The simulation has neither.
nodes:
  - {name: gn1, x: 1535, y: 2851}
  - {name: gn2, x: 432, y: 2846}
  - {name: gn3, x: 935, y: 1270}
  - {name: gn4, x: 2483, y: 1228}
  - {name: gn5, x: 1649, y: 83}
simulation:
  seed: 1
  wind: {east: 6, north: -2}
  gust: 1.5
  rician_k_db: 5
  node_offsets_db: {gn3: -15}
  outages:
    - {node: gn5, start: 100, end: 400}
