import json
import pickle

import pytest
from pydantic import ValidationError

from rho_planner import BadInputError, Scenario

NODES = [{"name": "a", "x": 0, "y": 0}]


@pytest.mark.parametrize(
    "make",
    [
        lambda keys: Scenario(**keys),
        Scenario.model_validate,
        lambda keys: Scenario.model_validate_json(json.dumps(keys)),
    ],
)
@pytest.mark.parametrize(
    ("keys", "line", "kind"),
    [
        ({"period": -1}, "period: should be auto or from 0.1", "value_error"),
        ({"radio": {"tx_power": 0}}, "radio.tx_power: should be greater than 0", "greater_than"),
        ({"aircraft": {"model": "kite"}}, "aircraft: should be a mapping", "aircraft_model"),
        ({"peroid": 1}, "peroid: unknown key; the nearest known one is period", "extra_forbidden"),
    ],
)
def test_a_bad_scenario_raises_our_error_which_is_pydantics_too(make, keys, line, kind):
    with pytest.raises(BadInputError, match=f"^{line}") as raised:
        make({"nodes": NODES} | keys)
    assert isinstance(raised.value, ValidationError)
    assert raised.value.errors()[0]["type"] == kind
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
