import pytest

from scenarios.errors import InputError
from simulator.options import Outage, StressOptions, ValidationOptions

NAN = float("nan")


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (ValidationOptions, {"runs": 0}, "--runs is 0"),
        (ValidationOptions, {"runs": 2.5}, "whole number"),
        (ValidationOptions, {"runs": 5, "half_width": 0.1}, "only one"),
        (ValidationOptions, {"half_width": NAN}, "--half-width"),
        (ValidationOptions, {"confidence": 95}, "such as 0.95"),
        (ValidationOptions, {"seed": -1}, "--seed"),
        (ValidationOptions, {"workers": 0}, "--workers"),
        (ValidationOptions, {"policy": "relaese"}, "Did you mean 'release'"),
        (ValidationOptions, {"engine": "numpy"}, "--engine"),
        (ValidationOptions, {"error_rate": 0}, "error_rate"),
        (StressOptions, {"runs": 1}, "from 2"),
        (StressOptions, {"stresses": ("loop",)}, "Did you mean 'loops'"),
        (StressOptions, {"levels": (-1,)}, "--level"),
        (StressOptions, {"cv": (NAN,)}, "--cv"),
        (Outage, {"resource": "Ann", "window": (5, 5)}, "empty"),
    ],
)
def test_bad_options_name_their_flag_and_a_remedy(kind, values, message):
    with pytest.raises(InputError, match=message):
        kind(**values)
