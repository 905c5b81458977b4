import pytest
from site_files import (
    two_nodes,
)


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [
        ("Messstelle", "west", "east"),
        ("kind,since,depth,SID", "soil,2024-01-02,3 m,west", "soil,2024-01-03,4 m,east"),
        ("sensor,notes,tag", "temp,by the gate,west", "temp,in a ditch,east"),
        ("id,Site name", "1,west", "2,east"),
        ("name", '"\x1b[31mwest\x1b[0m"', "east\0"),
    ],
)
def test_the_name_under_any_title(write, columns, first, second):
    assert [node.name for node in two_nodes(write, columns, first, second)] == ["west", "east"]
