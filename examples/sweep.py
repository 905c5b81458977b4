"""A study over environments and altitudes, on a local Dask cluster. Needs dask[distributed]."""

from itertools import product

from dask.distributed import Client

import rho_planner

ENVIRONMENTS, ALTITUDES = ("suburban", "urban", "dense-urban"), (60, 120, 240)

if __name__ == "__main__":
    cases = list(product(ENVIRONMENTS, ALTITUDES))
    scenarios = [
        rho_planner.load_scenario(period=280, altitude=altitude, radio={"environment": environment})
        for environment, altitude in cases
    ]
    # First in this process, which also compiles the solver once for all the workers.
    here = [rho_planner.plan_lap(scenario) for scenario in scenarios]
    # For other machines, give Client the address of their scheduler.
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        laps = client.gather(client.map(rho_planner.plan_lap, scenarios))
    for (environment, altitude), lap in zip(cases, laps, strict=True):
        print(f"{environment} at {altitude} m: {lap.bits_per_joule:.1f} bit/J")
    is_same = all((a.positions == b.positions).all() for a, b in zip(here, laps, strict=True))
    print(f"the same as in one process: {is_same}")
