import numpy as np
import pytest
from astropy.time import Time, TimeDelta, TimeUnix
from support import LEAP, python

import astropy_tt2000 as tt

OTHERS = """
from astropy.time import Time, TimeDelta
for val, format in [
    (2**40 + 1, "gps"), ("2020-01-01", None), (5, None), ([Time("2020-01-01")], None), (1, [])
]:
    try:
        t = Time(val, format=format)
        print(t.format, t.precision, t.jd1, t.jd2)
    except (ValueError, TypeError) as error:
        print(repr(error))
print(repr(TimeDelta(2**60 + 1, format="sec")))
"""
CDFLIB = f"""
import numpy as np
from astropy.time import Time
print(Time("2016-12-31T23:59:60.000000001").cdf_tt2000, Time({LEAP + 1}, format="cdf_tt2000").value)
bridge = cdflib.epochs_astropy.CDFAstropy
print(bridge.encode(np.array([63650426400 + 5e11j]))[0])
print(bridge.breakdown(63650426400000.0).tolist())
print(bridge.compute([2016, 12, 30, 0, 0, 0, 0, 0, 1]) % 1000)
print(bridge.parse("2016-12-31 18:00:00.000"))
"""


def test_other_formats_behave_as_before():
    assert python("import astropy_tt2000" + OTHERS) == python(OTHERS)
    with pytest.raises(ValueError, match="not one of the allowed formats"):
        TimeDelta(1, format="cdf_tt2000")


@pytest.mark.parametrize(
    "order", ["astropy_tt2000, cdflib.epochs_astropy", "cdflib.epochs_astropy, astropy_tt2000"]
)
def test_our_formats_win_in_either_import_order(order):
    assert python(f"import {order}" + CDFLIB).splitlines() == [
        f"{LEAP + 1} {LEAP + 1}",
        "2016-12-31 18:00:00.500000000",
        "[2016, 12, 31, 18, 0, 0, 0]",
        "1",
        "63650426400000.0",
    ]


def test_registering_twice_is_harmless():
    hook = Time._init_from_vals
    tt.register()
    assert Time._init_from_vals is hook


def test_a_format_that_takes_our_name_is_announced():
    try:
        with pytest.warns(UserWarning, match=r"register\(\)"):
            type("Rival", (TimeUnix,), {"name": "cdf_tt2000"})
        assert Time(0, format="cdf_tt2000").isot.startswith("1970")
    finally:
        tt.register()
    assert Time(LEAP + 1, format="cdf_tt2000").value == LEAP + 1


def test_a_lost_hook_is_loud(monkeypatch):
    monkeypatch.setattr(Time, "_init_from_vals", Time._init_from_vals.__wrapped__)
    with pytest.raises(RuntimeError, match="cannot hook"):
        Time(np.array([LEAP + 1]), format="cdf_tt2000")
    assert tt.to_time(LEAP + 1).value == LEAP + 1
    monkeypatch.setattr(Time, "_init_from_vals", lambda self, renamed: None)
    with pytest.warns(UserWarning, match="cannot hook"):
        tt.register()


def test_import_loads_no_optional_package():
    optional = {"cdflib", "pandas", "xarray", "dask", "spacepy", "matplotlib"}
    code = "import astropy.table, sys; old = set(sys.modules); import astropy_tt2000\n"
    assert python(code + f"print((set(sys.modules) - old) & {optional})") == "set()"
