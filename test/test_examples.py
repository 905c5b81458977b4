import re
import subprocess
import sys

import pytest
from support import ROOT


def printed(name, folder):
    script = ROOT / "examples" / f"{name}.py"
    done = subprocess.run(
        [sys.executable, script], cwd=folder, capture_output=True, text=True, timeout=280
    )
    assert done.returncode == 0, done.stderr
    return dict(line.split(": ", 1) for line in done.stdout.splitlines())


def number(text):
    return float(re.match(r"[\d.]+", text)[0])


@pytest.mark.slow
def test_the_papers_figures(tmp_path):
    lines = printed("paper_figures", tmp_path)
    assert number(lines["receding horizon"]) > 0.995 * number(lines["conventional"]) > 1690
    assert (tmp_path / "paper-figures.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_the_baselines(tmp_path):
    lines = printed("baselines", tmp_path)
    assert lines.pop("faults of the ellipse") == "[]"
    values = {name: number(text) for name, text in lines.items()}
    assert (
        values["circle"] < values["tour"] < values["fast"] > values["refined"] > values["ellipse"]
    )
    assert ">gn1<" in (tmp_path / "fast.svg").read_text()


@pytest.mark.slow
def test_models_of_ones_own(tmp_path):
    lines = printed("own_models", tmp_path)
    assert number(lines["planned with them"]) > 1.2 * number(lines["planned without them"])


@pytest.mark.slow
def test_a_sweep_on_a_cluster(tmp_path):
    lines = printed("sweep", tmp_path)
    assert lines["the same as in one process"] == "True"
    assert number(lines["suburban at 120 m"]) > number(lines["dense-urban at 120 m"])


def test_the_researchers_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(
        "".join(
            re.findall(
                r"```python\n(.*?)```", (ROOT / "docs/tutorials/research.md").read_text(), re.S
            )
        ),
        names,
    )
    planned, tour, scored, flown = map(float, capsys.readouterr().out.split())
    assert tour < planned == pytest.approx(scored, rel=0.001)
    assert flown == pytest.approx(planned, rel=0.01)
    assert names["lap"].summary["upper_bound"] is None
