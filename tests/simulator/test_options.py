import numpy as np
import pytest

from scenarios.errors import InputError
from simulator.options import Outage, StressOptions, ValidationOptions

NAN = float("nan")


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (ValidationOptions, {"runs": 0}, "`runs` is 0"),
        (ValidationOptions, {"runs": 2.5}, "whole number"),
        (ValidationOptions, {"runs": 5, "half_width": 0.1}, "only one"),
        (ValidationOptions, {"half_width": NAN}, "`half_width`"),
        (ValidationOptions, {"confidence": 95}, "such as 0.95"),
        (ValidationOptions, {"seed": -1}, "`seed`"),
        (ValidationOptions, {"seed": None}, "`seed` is None"),
        (ValidationOptions, {"runs": True}, "`runs` is True"),
        (ValidationOptions, {"runs": "100"}, "`runs` is '100'"),
        (ValidationOptions, {"confidence": "x"}, "`confidence` is 'x'"),
        (ValidationOptions, {"half_width": "0.1"}, "`half_width` is '0.1'"),
        (ValidationOptions, {"workers": 1.5}, "`workers` is 1.5"),
        (ValidationOptions, {"workers": float("inf")}, "`workers` is inf"),
        (ValidationOptions, {"policy": ["hold"]}, "Did you mean 'hold'"),
        (StressOptions, {"levels": ("much",)}, "`level` is 'much'"),
        (ValidationOptions, {"workers": 0}, "`workers`"),
        (ValidationOptions, {"policy": "relaese"}, "Did you mean 'release'"),
        (ValidationOptions, {"engine": "numpy"}, "`engine`"),
        (ValidationOptions, {"error_rate": 0}, "error_rate"),
        (StressOptions, {"runs": 1}, "from 2"),
        (StressOptions, {"stresses": ("loop",)}, "Did you mean 'loops'"),
        (StressOptions, {"levels": (-1,)}, "`level`"),
        (StressOptions, {"cv": (NAN,)}, "`cv`"),
        (Outage, {"resource": "Ann", "window": (5, 5)}, "empty"),
    ],
)
def test_bad_options_name_their_keyword_and_a_remedy(kind, values, message):
    with pytest.raises(InputError, match=message):
        kind(**values)


def test_numbers_of_any_type_are_kept_as_plain_ones():
    options = ValidationOptions(runs=1e4, seed=np.uint64(3), confidence=np.float32(0.5))
    assert repr(options) == repr(ValidationOptions(runs=10_000, seed=3, confidence=0.5))
