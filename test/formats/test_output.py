import os
import xml.dom.minidom

import pytest
from support import invoke, names_in

SITE = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>a</name><Point><coordinates>8.000,47.000</coordinates></Point></Placemark>
<Placemark><name>b</name><Point><coordinates>8.005,47.000</coordinates></Point></Placemark>
</Document></kml>"""
NODES = "name,lat,lon\na,47,8\nb,47,8.005\n"
SMALL = "--aircraft", "quadrotor", "--period", 100


@pytest.fixture(autouse=True)
def in_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "arguments"),
    [
        ("site.kml", SITE, ["export", "--fleet", 2, "--out", "site.plan"]),
        ("site.kml", SITE, ["export", "--out", "site.kml"]),
        ("m.schedule.csv", NODES, ["export", "--out", "m.plan"]),
        ("plan.csv", NODES, ["plan", "--no-picture", "--out", "."]),
        ("flight.csv", NODES, ["sim", "--out", "."]),
        ("flight-2.csv", NODES, ["launch", "--fleet", 2, "--out", "."]),
    ],
)
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_no_input_is_written_over(write, tmp_path, name, content, arguments, link):
    given = file = write(name, content)
    if link:
        link(file, given := tmp_path / f"other{file.suffix}")
    before = names_in(tmp_path)
    done = invoke(*arguments, given, *SMALL)
    assert done.exit_code == 2
    assert f"{name} is an input" in done.stderr
    assert (file.read_text(), names_in(tmp_path)) == (content, before)


def test_a_file_that_the_scenario_names_is_an_input_too(write):
    write("site.kml", SITE)
    done = invoke("export", write("s.yaml", "nodes: site.kml"), *SMALL, "--out", "site.kml")
    assert "site.kml is an input" in done.stderr


def test_a_fleets_map_does_not_replace_someone_elses(write):
    arguments = "export", write("nodes.csv", NODES), *SMALL, "--fleet", 2, "--out", "site.plan"
    theirs = write("site.kml", SITE)
    assert "site.kml is not rho-planner's own" in invoke(*arguments).stderr
    assert theirs.read_text() == SITE
    theirs.unlink()
    assert [invoke(*arguments).exit_code for _ in range(2)] == [0, 0]


def test_a_resolved_scenario_can_be_planned_again_in_its_folder_if_it_stays_the_same(write):
    assert invoke("plan", write("nodes.csv", NODES), *SMALL, "--no-picture").exit_code == 0
    again = "plan", "out/resolved-scenario.yaml", "--no-picture"
    assert invoke(*again).exit_code == 0
    assert "resolved-scenario.yaml is an input" in invoke(*again, "--period", 120).stderr


def test_a_map_is_well_formed_whatever_is_in_a_name(write, tmp_path):
    text = """
    origin: {latitude: 47, longitude: 8}
    no_fly: [{x: 900, y: 900, radius: 50, name: "Mast\\vnorth\\0"}]
    nodes: [{name: "<a&\\uffff", x: 0, y: 0}]
    """
    assert invoke("export", write("s.yaml", text), *SMALL, "--out", "m.kml").exit_code == 0
    tags = xml.dom.minidom.parse("m.kml").getElementsByTagName("name")
    assert {"Mast north", "<a&"} <= {tag.firstChild.data.strip() for tag in tags}
