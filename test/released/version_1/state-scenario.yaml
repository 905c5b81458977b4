nodes: [{name: weir, x: 300, y: 0, data: 2e9}]
home: {x: 0, y: 0}
aircraft: quadrotor
battery_energy: 40 Wh
simulation: {node_offsets_db: {weir: -7}}
