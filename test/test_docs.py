"""The manual: its commands run, its links lead somewhere, and its generated pages are current."""

import json
import re
import runpy
import shlex
import shutil

import pytest
from support import CONFIG, ROOT, invoke

from rho_planner.formats.scenario_file import KEYS_OF_FILES
from rho_planner.model.sections import Section
from rho_planner.model.unknown_keys import IN_PLACE_OF_FIELDS

PAGES = {
    str(page.relative_to(ROOT)): page.read_text()
    for page in sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
}
FIELD = "docs/tutorials/field.md"


def commands_in(name):
    lines = "".join(re.findall(r"```sh\n(.*?)```", PAGES[name], re.DOTALL)).splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("rho-planner")
    ]


@pytest.fixture
def run_page(tmp_path, monkeypatch):
    """It returns what the commands said. Those that need DDS or an autopilot are only parsed."""
    shutil.copytree(CONFIG, tmp_path / "config")
    monkeypatch.chdir(tmp_path)

    def run(name):
        for words in commands_in(name):
            done = invoke(*words, *["--help"] * (words[0] == "launch"))
            assert done.exit_code == 0, done.output
            yield done.output
        for code in re.findall(r"```python\n(import.*?)```", PAGES[name], re.DOTALL):
            exec(code, {})

    return lambda name: "".join(run(name))


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * ("reference/" in name))
        for name in PAGES
        if name != FIELD and commands_in(name)
    ],
)
def test_a_pages_commands_run(run_page, name):
    assert run_page(name)


def anchors_in(text):
    titles = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", text, flags=re.DOTALL), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere_and_the_readme_to_every_page():
    broken = []
    for name, text in PAGES.items():
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (ROOT / name).parent / path if path else ROOT / name
            if not target.exists() or (anchor and anchor not in anchors_in(target.read_text())):
                broken.append(f"{name}: {path}#{anchor}")
    assert broken == []
    assert [name for name in PAGES if f"({name})" not in PAGES["README.md"]] == ["README.md"]


def test_the_generated_pages_are_current():
    for name, write in runpy.run_path(str(ROOT / "docs/generate.py"))["PAGES"].items():
        assert PAGES[f"docs/reference/{name}"] == write(), "run `make docs`"


def test_the_reference_has_every_key_that_is_accepted():
    def fields_under(kind):
        own = [field.alias or key for key, field in kind.model_fields.items()]
        ours = (each for each in kind.__subclasses__() if each.__module__.startswith("rho_planner"))
        return own + [key for each in ours for key in fields_under(each)]

    others = [
        key for keys in (*KEYS_OF_FILES.values(), *IN_PLACE_OF_FIELDS.values()) for key in keys
    ]
    listed = re.findall(r"^\| `(\w+)` \|", PAGES["docs/reference/keys.md"], re.MULTILINE)
    assert {*fields_under(Section), *others} == set(listed)


def test_from_the_box_to_the_second_plan(run_page, tmp_path):
    said = run_page(FIELD)
    assert (CONFIG / "field.yaml").read_text() in PAGES[FIELD]
    assert all(note in said for note in re.findall(r"^    (note: .*)", PAGES[FIELD], re.MULTILINE))

    invoke(
        "check", "out/fitted.yaml", "config/field-flight.bin", "--out", "out/again", "--no-picture"
    )
    first, flown, again, second = (
        json.loads((tmp_path / "out" / name / "summary.json").read_text())
        for name in ("day", "flown", "again", "next-day")
    )
    assert flown["measured_energy"] / flown["energy"] == pytest.approx(4 / 3, abs=0.07)
    assert again["measured_energy"] == pytest.approx(again["energy"], rel=0.02)
    assert second["energy"] > 1.2 * first["energy"]
    assert "as measured" in (tmp_path / "out/flown/briefing.html").read_text()
