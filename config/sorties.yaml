# Six loggers, and a battery that needs two sorties to empty them.
nodes: loggers.csv
aircraft: quadrotor
altitude: 60
home: {latitude: 47.3700, longitude: 11.0790}
battery_energy: 8 Wh
