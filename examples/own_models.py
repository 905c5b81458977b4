"""Plan with a channel and a power model of your own. Writes a PDF."""

import numpy as np

import rho_planner


def rate(offsets, node):
    """Bit/s from antennas that point east. `offsets` are (..., 3) m from the node's antenna."""
    gain = 0.05 + (1 + np.cos(np.arctan2(offsets[..., 1], offsets[..., 0]))) ** 2
    return 1e6 * np.log2(1 + 1e5 * gain / (offsets**2).sum(-1))


def power(airspeed, acceleration, climb):
    """W of an aircraft that is at its best at 14 m/s."""
    return 180 + 0.9 * (airspeed - 14) ** 2 + 6 * acceleration**2 + 50 * np.maximum(climb, 0)


nodes = np.array([(0, 0), (900, 200), (300, 1000)])
scenario = rho_planner.Scenario(nodes=nodes, period=400)

lap = rho_planner.plan_lap(scenario, rate=rate, power=power)
usual = rho_planner.plan_lap(scenario)
ignoring = rho_planner.evaluate(scenario, usual.times, usual.positions, rate=rate, power=power)
print(f"planned with them: {lap.bits_per_joule:.0f} bit/J")
print(f"planned without them: {ignoring.bits_per_joule:.0f} bit/J")
lap.save_figure("own-models.pdf")
