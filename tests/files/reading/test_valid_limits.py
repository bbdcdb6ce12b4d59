"""Fill that a file does not declare: one warning, and masks only on request."""

import re

import numpy as np
import pytest
from astropy.table import QTable, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from shared_files import WIND_SWE
from support import S

READERS = [Table, QTable, TimeSeries, BinnedTimeSeries]
LIMITS = {"VALIDMIN": 0.0, "VALIDMAX": 1000.0}


@pytest.fixture
def write(make_cdf):
    def write(values, cdf_type="REAL8", day=0, **attrs):
        times = (86_400 * day + np.arange(len(values))) * S
        variables = {
            "Epoch": ("TIME_TT2000", times, {"DELTA_PLUS_VAR": "width"}),
            "width": ("REAL8", np.ones(len(values)), {"UNITS": "s", "VALIDMAX": 0.1}),
            "v": (cdf_type, values, {"DEPEND_0": "Epoch", "UNITS": "km/s", **attrs}),
            "bare": ("REAL8", np.full(len(values), 1e6)),
        }
        return make_cdf(variables, name=f"day{day}.cdf")

    return write


def speeds(*odd, rows=50):
    """Ordinary values, of which the last are replaced by ``odd``."""
    return np.append(np.linspace(300, 500, rows - len(odd)), odd)


def mask_of(column):
    return np.broadcast_to(getattr(column, "mask", False), column.shape).tolist()


@pytest.mark.parametrize(
    ("values", "attrs", "number"),
    [
        (speeds(99999.9), LIMITS, "99999.9"),
        (speeds(*[1e6] * 45), LIMITS, "1000000.0"),
        (np.full(5, 1e6), LIMITS, "1000000.0"),
        (speeds(1001, -2, 1e6, 2e6, 3e6), LIMITS, "1000000.0"),
        (speeds(np.nan, -1e31, 1e6), LIMITS, "1000000.0"),
        (speeds(-1e9), {"VALIDMIN": 0.0}, "-1000000000.0"),
        (speeds(-1e9), {"VALIDMIN": 0.0, "VALIDMAX": 1e31}, "-1000000000.0"),
        (speeds(1e6), {"VALIDMIN": "0", "VALIDMAX": "1e3"}, "1000000.0"),
        (speeds(1e6, 1e6), LIMITS | {"VAR_TYPE": "support_data"}, "1000000.0"),
        (np.c_[speeds(), speeds(9999)], {"VALIDMIN": [0, 0], "VALIDMAX": [1e5, 1e3]}, "9999.0"),
        (np.transpose([speeds(*[fill] * 20) for fill in (1e5, 1e6, 1e7)]), LIMITS, "100000.0"),
        (speeds(1e6, rows=3), LIMITS, "1000000.0"),
        (speeds(1e6, 300, rows=5001), LIMITS, "1000000.0"),
        (speeds(*[1e6] * 3000, rows=5001), LIMITS, "1000000.0"),
    ],
)
def test_what_looks_like_fill_gives_a_warning_and_no_mask(write, values, attrs, number):
    path = write(values, **attrs)
    with pytest.warns(AstropyUserWarning, match=f"{number} in 'v'.*mask_outside_limits=True"):
        column = Table.read(path)["v"]
    assert mask_of(column) == (values == -1e31).tolist()
    assert not (np.asarray(Table.read(path, mask_outside_limits=True)["v"]) == float(number)).any()


@pytest.mark.parametrize(
    ("values", "attrs"),
    [
        (speeds(1999, 1999, -999, -999), LIMITS),
        (speeds(*np.linspace(1e5, 1e6, 20)), LIMITS),
        (speeds(*np.linspace(1e5, 1e6, 2000), rows=5001), LIMITS),
        (np.linspace(1e5, 1e6, 16).reshape(1, 16), LIMITS),
        (speeds(1900, 2500, 5000, 20000), LIMITS),
        (speeds(np.inf, np.inf, np.nan), LIMITS),
        (speeds(1e6, 1e6), LIMITS | {"FILLVAL": 1e6}),
        (speeds(1e6), LIMITS | {"VAR_TYPE": "support_data"}),
        (speeds(1e6, 1e6), {"VALIDMIN": 0.0, "VALIDMAX": 0.0}),
        (speeds(1e6, 1e6), {"VALIDMIN": 1.0, "VALIDMAX": 0.0}),
        (speeds(1e6, 1e6), {"VALIDMIN": "N/A", "VALIDMAX": [1.0, 2.0]}),
        (speeds(-np.inf, np.inf), {"VALIDMIN": 0.0}),
        (speeds(-3, -3), {"VALIDMIN": 0.0}),
        (np.append(np.zeros(49), -1e-7), {"VALIDMIN": 0.0}),
        (np.full(5, -1e31), LIMITS),
        (np.zeros(0), LIMITS),
    ],
)
def test_wrong_limits_and_declared_fill_give_no_warning(write, values, attrs):
    assert len(Table.read(write(values, **attrs))) == len(values)


def test_integers_are_judged_without_their_declared_fill(write):
    attrs = {"FILLVAL": (-32768, "INT2"), "VALIDMIN": (0, "INT2"), "VALIDMAX": (99, "INT2")}
    assert Table.read(write([-32768, -32768, 5], "INT2", **attrs))["v"].tolist() == [None, None, 5]
    path = write([-32768, 999, 999, 5], "INT2", day=1, **attrs)
    with pytest.warns(AstropyUserWarning, match="999 in 'v'"):
        Table.read(path)
    Table.read(path, mask_outside_limits="V").write("back.cdf")
    assert Table.read("back.cdf")["v"].tolist() == [None, None, None, 5]


@pytest.mark.parametrize("cls", READERS)
@pytest.mark.parametrize("choice", [True, ["v"], "v", np.array(["V"])])
def test_every_reader_masks_on_request_but_never_a_bin_width(write, cls, choice):
    table = cls.read(write([-1, 0, 1000, 1001, 1e6], **LIMITS), mask_outside_limits=choice)
    assert mask_of(table["v"]) == [True, False, False, True, True]
    assert np.isnan(np.asarray(table["v"])).tolist() == mask_of(table["v"])
    assert not any(mask_of(table["width"]) + mask_of(table["bare"]))


@pytest.mark.parametrize("cdf_type", ["INT2", "REAL4"])
def test_declared_fill_within_the_limits_stays_masked(write, cdf_type):
    path = write([999, 5, 1001], cdf_type, FILLVAL=(999, cdf_type), **LIMITS)
    assert Table.read(path, mask_outside_limits=True)["v"].tolist() == [None, 5, None]


def test_a_real4_on_its_limit_is_valid(write):
    path = write([0.1, 0.2], "REAL4", VALIDMAX=(0.1, "REAL8"))
    assert mask_of(Table.read(path, mask_outside_limits=True)["v"]) == [False, True]


def test_each_file_has_its_own_limits_and_all_share_one_warning(write):
    paths = [
        write([5, 1e6, 1e6], day=day, VALIDMIN=0.0, VALIDMAX=most)
        for day, most in enumerate([10.0, 1e7, 10.0])
    ]
    with pytest.warns(AstropyUserWarning, match="day0.cdf and 1 other file: ") as caught:
        Table.read(paths)
    assert len(caught) == 1
    column = Table.read(paths, mask_outside_limits=True)["v"]
    assert column.tolist() == [5, None, None, 5, 1e6, 1e6, 5, None, None]


def test_a_name_that_cannot_be_masked_is_reported(write):
    path = write(speeds(), **LIMITS)
    with pytest.raises(ValueError, match=r"'bar' is not among .* Did you mean 'bare'"):
        Table.read(path, mask_outside_limits=["bar"])
    with pytest.warns(AstropyUserWarning, match="masks nothing in 'bare', 'width'"):
        Table.read(path, mask_outside_limits=["v", "bare", "width"])


@pytest.mark.parametrize(
    ("name", "attrs", "reason"),
    [
        ("bare", {}, "has no VALIDMIN or VALIDMAX"),
        ("width", {}, "is the time's bin width"),
        ("v", {"VALIDMIN": 5.0, "VALIDMAX": 5.0}, "has VALIDMIN = 5.0 and .* below the second"),
        ("v", {"VALIDMAX": 1e31}, r"has VALIDMAX = 1e\+31, but a limit must be a number smaller"),
        ("v", {"VALIDMAX": "none"}, "has VALIDMAX = 'none', but a limit must be a number"),
    ],
)
def test_only_the_reason_that_applies_is_given(write, name, attrs, reason):
    with pytest.warns(AstropyUserWarning, match=f"in '{name}': '{name}' {reason}") as caught:
        Table.read(write(speeds(), **attrs), mask_outside_limits=name)
    assert ("left alone" in str(caught[0].message)) == (name == "width")


def test_the_time_axis_cannot_be_masked(write):
    with pytest.raises(ValueError, match="'Epoch' is the time axis"):
        Table.read(write(speeds()), mask_outside_limits="Epoch")


@pytest.mark.usefixtures("shared")
def test_wind_has_22_such_variables(pycdf):
    with pycdf.CDF(str(WIND_SWE)) as cdf:
        floats = {name: cdf[name][...] for name in cdf if cdf[name].dtype == np.float32}
    filled = {name for name in floats if np.isin(floats[name], np.float32([99999.9, 1e5])).any()}
    with pytest.warns(AstropyUserWarning, match=r"99999\.9 in 'Proton_W_nonlin'") as caught:
        TimeSeries.read(WIND_SWE)
    (message,) = (str(warning.message) for warning in caught)
    named = set(re.findall(r"'(\w+)'", message))
    assert len(named) == 22
    assert named <= filled
    series = TimeSeries.read(WIND_SWE, mask_outside_limits=named)
    speed = floats["Proton_W_nonlin"]
    mean = series["Proton_W_nonlin"].mean().unmasked
    assert mean.to_value("km/s") == pytest.approx(speed[speed < 1000].mean(), rel=1e-5)


def test_elfins_fluxes_above_a_wrong_limit_are_no_fill(shared):
    for name in "Et_eflux", "hs_Epat_eflux", "fs_Epat_eflux":
        table = Table.read(shared / "elb_l2_epdef_20210914_v01.cdf", variables=f"elb_pef_{name}")
        flux = table[f"elb_pef_{name}"]
        assert np.nanmax(flux) > 10 * flux.meta["VALIDMAX"]
