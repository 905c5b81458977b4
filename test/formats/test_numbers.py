import pytest

from rho_planner.formats.numbers import parse_angle, parse_number


@pytest.mark.parametrize(
    "text",
    [
        "-33.51",
        "−33,51",
        "33.51 S",
        "S33.51",
        "33.51°s",
        "33°30'36\"S",
        "33° 30′ 36″ South",
        "-33 30 36",
        "33:30:36S",
        "33d30m36sS",
        "S 33° 30,6'",
        "33º30’36’’S",
        "-33d30m36s",
        "-3,351E+01",
        "33-30-36S",
    ],
)
def test_one_latitude_many_ways(text):
    assert parse_angle(text, "latitude") == pytest.approx(-33.51)


def test_less_than_a_degree_keeps_its_sign():
    assert parse_angle("-0 30 0", "longitude") == -0.5


@pytest.mark.parametrize(
    "text", ["", "nan", "12 E", "-12 N", "12 61 0", "12.5 30", "N12S", "91", "1,2,3"]
)
def test_what_is_no_latitude_is_refused(text):
    with pytest.raises(ValueError, match=f"'{text}'"):
        parse_angle(text, "latitude")


@pytest.mark.parametrize(
    "text", ["1234567.5", "1234567,5", "1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5"]
)
def test_one_number_many_ways(text):
    assert parse_number(text) == 1234567.5
