import pytest

from rho_planner import BadInputError, load_scenario

TABLE = "name,lat,lon\nfirst,47.5,8.2\n{},47.6,8.3\n"


@pytest.mark.parametrize(
    "content",
    [
        TABLE.format("Мельница").encode("cp1251"),
        TABLE.format("水车一号").encode("gbk"),
        TABLE.format("Mühle Süd").encode().replace("Sü".encode(), "Sü".encode("cp1252")),
    ],
)
def test_another_code_page_is_refused_and_not_read_as_nonsense(write, content):
    with pytest.raises(BadInputError, match="line 3: the encoding is neither"):
        load_scenario(write("n.csv", content))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("n.csv", TABLE.format("Mu\u0308hle\xa01")),
        ("n.csv", f"```csv\n{TABLE.format('Mühle 1')}```\n"),
        ("s.yaml", "```yaml\nnodes:\n- name:\xa0Mu\u0308hle 1\n  x: 0\n  y: 0\n```"),
    ],
)
def test_text_that_was_pasted_or_saved_on_a_mac(write, name, content):
    assert load_scenario(write(name, content)).nodes[-1].name == "Mühle 1"
