import pytest

from rho_planner import BadInputError, load_scenario


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"altitde": 5}, "the nearest known one is altitude"),
        ({"margin:5": 0}, "put a space after the colon"),
        ({"elevation": 5}, "it belongs under origin"),
        ({"colour": 5}, "docs/reference/keys.md lists them all"),
        ({"battery": 5}, "here that is called battery_energy"),
        ({"tx_power": 5}, "it belongs under radio"),
        ({"radio": {"altitude": 5}}, "it belongs at the top"),
        ({"radio": {"sensitivty": -90}}, "the nearest known one is sensitivity"),
        ({"radio": {"frequency_mhz": 868}}, "write frequency, and put any unit after its value"),
        ({"aircraft": {"hover_power": 9, "weight": 2}}, "here that is called mass"),
        (
            {"aircraft": {"model": "rotary_wing", "flight_time": 9}},
            "here that is called hover_time",
        ),
        ({"aircraft": {"hovertime": 9}}, "hover_time"),
        ({"wind": {"speed": 5, "direction": 9}}, "here that is called from"),
        ({"wind": {"gusts": 9}}, "those here are east, north, speed, from"),
        ({"battery_energy": {"capacity": 5000, "voltage": 9}}, "here that is called capacity_mah"),
    ],
)
def test_a_key_is_suggested_only_if_it_is_likely_the_one_meant(keys, advice):
    with pytest.raises(BadInputError, match=f"unknown key.*{advice}"):
        load_scenario(**keys)
