"""From a world to a verified lap: grids, windows, the two methods and the lap loop."""
