import numpy as np
import pytest
from support import run

from rho_planner import load_scenario


def test_a_log_becomes_a_scenario_and_a_picture(write, tmp_path):
    site = write("site.yaml", "nodes: [{name: a, x: 0, y: 0}, {name: $b$, x: 900, y: 0}]")
    rows = [
        f"{x},0,{name},{max(0, 85 + gain - 30 * np.log10(np.hypot(x - at, 100))):.2f}"
        for x in range(-300, 1200, 10)
        for name, at, gain in (("a", 0, 2), ("$b$", 900, -2))
    ]
    log = write("log.csv", "\n".join(["x,y,node,snr_db", *rows]))
    done = run("fit", site, "--log", log, "--out", tmp_path / "fitted.yaml")
    assert done.returncode == 0, done.stderr
    assert "error unseen" in done.stdout
    fitted = load_scenario(tmp_path / "fitted.yaml")
    assert fitted.radio.path_loss_exponent == pytest.approx(3, abs=0.02)
    assert fitted.radio.reference_gain_db == pytest.approx(-34, abs=0.3)
    assert [node.gain_db for node in fitted.nodes] == pytest.approx([2, -2], abs=0.1)
    assert (tmp_path / "fitted.png").read_bytes().startswith(b"\x89PNG")
