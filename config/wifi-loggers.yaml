# Loggers with Wi-Fi, which is slow to connect and ends after a few hundred metres. There are two
# batteries, and the pump matters most.
nodes:
  - {name: pump, x: 820, y: 610, data: 120 MB, weight: 5}
  - {name: well, x: 310, y: 240, data: 40 MB}
  - {name: gate, x: -260, y: 420, data: 15 MB}
  - {name: weir, x: -640, y: -180, data: 90 MB}
  - {name: orchard, x: 450, y: -520, data: 60 MB}
  - {name: ridge, x: -150, y: 1900, data: 30 MB}
home: {x: 0, y: 0}
max_distance: 1200
aircraft: quadrotor
altitude: 40
battery_energy: 15 Wh
batteries: 2
radio:
  rate_table: wifi
  tx_power: 0.03
  path_loss_exponent: 2.7
  efficiency: 0.5
  connect_time: 6
  margin_db: 3
