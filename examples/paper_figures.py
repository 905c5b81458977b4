"""The paper's figures: routes, and bit/J and computing time against the period. Writes a PDF."""

from matplotlib.figure import Figure

import rho_planner

PERIODS = 280, 400, 600, 800, 1200


def lap(period, window=120, execute=80):
    scenario = rho_planner.load_scenario(
        period=period, horizon={"window": window, "execute": execute}
    )
    return rho_planner.plan_lap(scenario)


laps = {
    "conventional": [lap(period, window=period, execute=period) for period in PERIODS],
    "receding horizon": [lap(period) for period in PERIODS],
}
figure = Figure(figsize=(12, 7), layout="constrained")
axes = figure.subplot_mosaic([["280", "600", "steps"], ["bit/J", "seconds", "steps"]])
for (name, each), line in zip(laps.items(), ("-", "--"), strict=True):
    for period in (280, 600):
        axes[str(period)].plot(*each[PERIODS.index(period)].positions.T, line, label=name)
    axes["bit/J"].plot(PERIODS, [one.bits_per_joule for one in each], "o" + line)
    axes["seconds"].plot(PERIODS, [sum(one.summary["window_seconds"]) for one in each], "o" + line)
    axes["steps"].plot(each[0].convergence, line)
    print(f"{name}: {', '.join(f'{one.bits_per_joule:.0f}' for one in each)} bit/J")

nodes = laps["conventional"][0].scenario.nodes
for period in ("280", "600"):
    axes[period].plot([node.x for node in nodes], [node.y for node in nodes], "k^")
    axes[period].set(title=f"T = {period} s", xlabel="east (m)", ylabel="north (m)", aspect="equal")
axes["bit/J"].set(xlabel="T (s)", ylabel="bit/J")
axes["seconds"].set(xlabel="T (s)", ylabel="computing time (s)")
axes["steps"].set(title="Convergence, T = 280 s", xlabel="step", ylabel="bit/J")
figure.legend(*axes["280"].get_legend_handles_labels(), loc="outside upper center", ncols=2)
figure.savefig("paper-figures.pdf")
