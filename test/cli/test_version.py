from support import ROOT, run

import rho_planner


def test_one_version_everywhere():
    version = run("--version").stdout.strip()
    assert version == rho_planner.__version__
    assert f'version="{version}"' in (ROOT / "setup.py").read_text()
    assert f"<version>{version}<" in (ROOT / "package.xml").read_text()
