"""Runs a planner with 40 nodes in real time, steers it over DDS, and prints what it measured."""

import json
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "test"))
ZONES, ESCAPE = 6, 8.0  # s


def planner(results: str) -> None:
    """The real node, with the processor time of each callback noted."""
    import rclpy.executors

    from rho_planner.ros import main

    seconds, execute = defaultdict(list), rclpy.executors.SingleThreadedExecutor.spin_once
    wait, last = rclpy.executors.Executor.wait_for_ready_callbacks, {}

    def waited(self, *given, **options):
        ready = wait(self, *given, **options)
        last.update(entity=ready[1], began=time.thread_time())
        return ready

    def timed(self, **options):
        last.clear()
        execute(self, **options)
        if entity := last.get("entity"):
            name = getattr(entity, "topic", None) or getattr(entity, "srv_name", None)
            name = name or getattr(getattr(entity, "callback", None), "__name__", "other")
            seconds[name.rpartition("/")[2].strip("_")].append(time.thread_time() - last["began"])

    rclpy.executors.Executor.wait_for_ready_callbacks = waited
    rclpy.executors.SingleThreadedExecutor.spin_once = timed
    main.planner_node()
    Path(results).write_text(json.dumps(seconds))


def fly(job: str, folder: Path) -> dict[str, object]:
    import shapely
    from dds import Graph, interrupt, point, polygon, square
    from loggers import changed, logger_site

    from rho_planner.ros.messages import convert

    site = logger_site(1000, True, count=40, side=2500, battery_energy="200 Wh")
    if job == "laps":
        nodes = [node.model_copy(update={"data": None}) for node in site.nodes]
        site = changed(site, nodes=nodes, radio={"path_loss_exponent": 2.4})
    graph = Graph(folder).listen("trajectory", "odom", "markers", "/diagnostics")
    file, results = graph.file(site), folder / "seconds.json"
    settings = f"scenario:={file}", f"state_file:={folder / 'state.json'}", "click:=true"
    arguments = [part for each in settings for part in ("-p", each)]
    node = graph.spawn(
        [sys.executable, "-m", "benchmarks.timed_node", results, "--ros-args", *arguments]
    )
    for name in ("aircraft_node", "link_node"):
        graph.start(name, scenario=file)
    graph.wait(lambda: graph.heard["trajectory"])
    graph.send("no_fly", polygon([]))
    answered = []
    for k in range(ZONES):
        graph.fly_on(12)
        route = convert.read_trajectory(graph.heard["trajectory"][-1], 0)
        corners = square(route.at(graph.flight_time() + (15, 60)[k % 2]).position, 20)
        sent, count = time.monotonic(), len(graph.heard["trajectory"])
        graph.send("no_fly", polygon(corners))

        def is_answered(count: int = count, corners: list = corners) -> bool:
            routes = (
                convert.read_trajectory(each, 0) for each in graph.heard["trajectory"][count:]
            )
            # An aircraft that loops there may be in the zone already, and is given time to leave.
            later = (each.positions[each.times > each.start_time + ESCAPE] for each in routes)
            lines = map(shapely.LineString, later)
            return any(not line.intersects(shapely.Polygon(corners)) for line in lines)

        graph.wait(lambda: is_answered() or "refused" in graph.status()["message"])
        answered += [time.monotonic() - sent] * is_answered()
    for act in (
        lambda: graph.trigger("pause"),
        lambda: graph.send("clicked_point", point(300, 300)),
        lambda: graph.trigger("resume"),
        lambda: graph.set_scenario(file),
        lambda: graph.trigger("return_home"),
    ):
        act()
        graph.fly_on(6)
    interrupt(node)
    graph.close()
    seconds = json.loads(results.read_text())
    every = np.concatenate(list(seconds.values()))
    slowest = {name: round(max(each), 4) for name, each in seconds.items()}
    return {
        "calls": len(every),
        "usual": np.percentile(every, 99),
        "slowest": slowest,
        "zones": answered,
    }


if __name__ == "__main__":
    if "--ros-args" in sys.argv:
        planner(sys.argv[1])
    else:
        with tempfile.TemporaryDirectory() as name:
            print(json.dumps(fly(sys.argv[1], Path(name))))
