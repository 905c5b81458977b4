# Every node's parameters, at their defaults:
#   ros2 run rho_planner planner_node --ros-args --params-file parameters.yaml
/**:
  ros__parameters:
    scenario: ""            # a scenario or node file, or YAML text; empty for the five-node example
    fleet: 0                # so many aircraft, in place of the scenario's; 0 for those
    use_sim_time: false     # true to run on /clock

/**/planner_node:
  ros__parameters:
    method: fast            # or paper, paper-warm, circle, tour or hover
    solver: scs             # or clarabel; only the paper method uses it
    laps: 0                 # end after this many, or go home if there is one; 0 for never
    swap_battery: false     # after a landing, fetch what is left at once, as if on a full battery
    autostart: true         # configure and activate itself
    state_file: ""          # keep the mission's progress there, and take it up after a restart
    click: false            # a point on clicked_point adds a node
    click_data: 0.0         # bits on such a node, in a job of sorties; 0 for the others' median

/**/bag_node:
  ros__parameters:
    record: ""              # the folder of the bag; required

/**/replay_node:
  ros__parameters:
    bag: ""                 # the folder of a bag; required

/**/aircraft_node:
  ros__parameters:
    speedup: 0.0            # above 0, publish /clock at up to this multiple of real time
    followers: 0            # start /clock once this many nodes follow it, or after 30 s

/**/mavlink_node:
  ros__parameters:
    url: tcp:127.0.0.1:5760
    system_id: 1            # the only vehicle that is listened to
    takeoff: false          # arm, take off and enter the guided mode, once
    battery: false          # count the battery's energy, and what is left in it, in place of the model's
