import pytest

from rho_planner import BadInputError, load_scenario

CLEAN = "name,latitude,longitude\nMühle 1,47.51,-8.255\nB,47.52,-8.26\n"


def places(path):
    return [(node.name, round(node.x, 2), round(node.y, 2)) for node in load_scenario(path).nodes]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Sensors by lat, lon\n\n" + CLEAN.replace("\nB", "\n,,\n\nB"),
        "name lat lon\nMühle 1   47.51  -8.255\nB 47.52 -8.26\n",
        '# Long,Lat,depth,Station\n"-8,255","47,51",3,Mühle 1\n# moved in May\n-8.26,47.52,,B\n',
        "ID,Station Name,Latitude (°N),Longitude (°W),lat_error\n"
        "1,Mühle 1,47.51,8.255,1\n2,B,47.52,8.26,1\n",
        CLEAN.replace("\nM", "\n-,deg,deg\nM") + "Total,95.03,-16.515\n",
        CLEAN.replace("Mühle 1", '"Mühle\n1"'),
        "id,LAT,NS,lng,EW\nMühle 1,47.51,N,8.255,W\nB,47.52,N,8.26,W\n",
        "name;lat;lon\nMühle 1;47°30'36\"N;8°15'18\"W\nB;47 31 12 N;W 8 15.6\n2 sensors;;\n",
    ],
)
def test_files_as_people_save_them(write, content):
    assert places(write("saved.txt", content)) == places(write("clean.csv", CLEAN))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("name,lat,lon\n", "a header, but no rows"),
        ("47.51,8.25\n47.52,8.26\n", "no header"),
        (
            "lat,lon\n149.1,-35.3\n",
            "'149.1' is beyond ±90 degrees; latitude and longitude may be swapped",
        ),
        ("lat,lon\n47,51,8,25\n", "line 2: 4 values under 2 headers"),
        ("lat,lon\n47.5,8.2\n47.6,\n", "line 3: longitude"),
        ("lat,lon\n47.5,8.2\n47.6,n/a\n", "line 3: longitude: 'n/a' is not an angle"),
        ('name,lat,lon\n"a,47.5,8.2\nb,47.6,8.3\n', "quote is not closed"),
        ("name,lat,lon\na,47.5,8.2\nb;47.6;8.3\n", "line 3: the values are not separated"),
        ("lat lon name\n47 30 36 8 15 18 a\n", "line 2: 7 values under 3 headers"),
        ("x,y\n8.25,47.51\n8.26,47.52\n", "look like degrees"),
        ("x;y\n1,234;500\n", "'1,234' is ambiguous"),
        ("lat,lon\n" + "1,2\n" * 1001, "1001 points"),
        ("lat,lon\n" + "1,2\n" * 2_000_000, "limit is 1000 nodes"),
        ("lat,lon\n" + " " * 21 * 2**20, "limit of 20 MB"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_ambiguous_or_too_large_is_refused_with_its_cause(write, content, message):
    with pytest.raises(BadInputError) as refusal:
        load_scenario(write("n.csv", content))
    assert message in str(refusal.value)


def test_missing_and_repeated_names_units_and_weights(write, caplog):
    path = write("n.csv", "name,x (km),y (km),weight\n,1,2,\na,3,4,2\na,5,6,1\nnot placed yet,,,\n")
    assert places(path) == [("gn1", 1000, 2000), ("a", 3000, 4000), ("a (3)", 5000, 6000)]
    assert load_scenario(path).nodes[1].weight == 2
    assert "1 duplicate name" in caplog.text
    assert "has no position: 'not placed yet'" in caplog.text


def test_a_file_of_10_mb_and_500_nodes(write):
    rows = "".join(f"{47 + k / 1e4},8,{'x' * 21000}\n" for k in range(500))
    assert len(load_scenario(write("n.csv", "lat,lon,notes\n" + rows)).nodes) == 500


@pytest.mark.parametrize(("title", "cell"), [("#region", "#N"), ("# id", "#2"), ("region", "#N")])
def test_a_row_that_is_commented_out_is_named_and_skipped(write, caplog, title, cell):
    text = f"{title},name,lat,lon\n1,a,47,8\n{cell},b,47.01,8\n3,c,47.02,8\n"
    assert [node.name for node in load_scenario(write("a.csv", text)).nodes] == ["a", "c"]
    assert "commented out" in caplog.text
