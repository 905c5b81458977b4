import datetime

import openpyxl
import pytest
from site_files import (
    PLACES,
    assert_places,
    site,
    zipped,
)

from rho_planner import BadInputError, load_scenario

ROWS = [["Loggers by lat, lon"], [], [None, "Name", "Lat", "Lon", "Since"]] + [
    [None, name, *place, datetime.date(2025, 1, 2)] for name, place in PLACES.items()
]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def ods(rows, repeats=1):
    def cell(value):
        said = f'office:value-type="float" office:value="{value}"'
        if not isinstance(value, float):
            said = f'office:value-type="string" office:string-value="{value or ""}"'
        return f'<table:table-cell table:number-columns-repeated="{repeats}" {said}/>'

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f"{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="a">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def test_the_table_is_found_on_any_sheet_under_a_title(tmp_path, write):
    assert_places(load_scenario(xlsx(tmp_path / "n.xlsx", notes=[["Ask at the farm"]], list=ROWS)))
    assert_places(load_scenario(write("n.ods", ods(ROWS))))


def test_a_number_keeps_its_value_and_an_error_names_its_row(tmp_path):
    path = xlsx(tmp_path / "n.xlsx", a=[["id", "x", "y"], [7, 1.234, "20,5"], [8, 500, 0]])
    assert [(n.name, n.x, n.y) for n in load_scenario(path).nodes] == [
        ("7", 1.234, 20.5),
        ("8", 500, 0),
    ]
    with pytest.raises(BadInputError, match="row 6: longitude: 'east' is not an angle"):
        load_scenario(xlsx(path, a=[*ROWS, [None, "c", -35, "east"]]))


def test_zones_come_from_every_sheet_or_the_file_is_refused(tmp_path):
    masts, farms = ([["x", "y", "radius"], [x, 0, 40]] for x in (100, 300))
    assert len(site(no_fly=xlsx(tmp_path / "z.xlsx", masts=masts, farms=farms)).no_fly) == 2
    with pytest.raises(BadInputError, match="sheet 'farms': has no columns of positions"):
        site(no_fly=xlsx(tmp_path / "z.xlsx", masts=masts, farms=farms[1:]))


def test_a_small_file_that_claims_billions_of_cells_is_refused(tmp_path, write):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "n.xlsx")
    for path in (tmp_path / "n.xlsx", write("n.ods", ods([[1.0]], repeats=16_000))):
        with pytest.raises(BadInputError, match=r"limit|cannot be read"):
            load_scenario(path)
