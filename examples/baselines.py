"""The planner against the built-in baselines, and against a route of your own. Writes SVGs."""

import numpy as np

import rho_planner

scenario = rho_planner.load_scenario(period=600)
results = {name: rho_planner.plan_lap(scenario, method=name) for name in ("circle", "tour", "fast")}

# An ellipse, as times and positions. It gets the best schedule, and is checked against the limits.
times = np.linspace(0, 600, 601)
angles = 2 * np.pi * times / 300
ellipse = np.column_stack([1400 + 750 * np.cos(angles), 1650 + 1150 * np.sin(angles)])
results["ellipse"] = rho_planner.evaluate(scenario, times, ellipse)
print("faults of the ellipse:", results["ellipse"].faults)

results["refined"] = rho_planner.plan_lap(scenario, initial_route=ellipse)
for name, result in results.items():
    print(f"{name}: {result.bits_per_joule:.0f} bit/J")
for name in ("tour", "fast"):
    results[name].save_figure(f"{name}.svg")
