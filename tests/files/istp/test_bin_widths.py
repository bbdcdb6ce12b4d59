"""Bin widths that look like undeclared fill are missing widths."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from support import S, epoch

import astropy_tt2000 as tt

LIMITS = {"VALIDMIN": 0.0, "VALIDMAX": 100.0}


@pytest.fixture
def write(make_cdf):
    """Write rows a minute apart from 2020 on, with these half-widths in seconds."""

    def write(widths, cdf_type="REAL8", name="made.cdf", **attrs):
        times = epoch("2020-01-01") + 60_000.0 * np.arange(len(widths))
        variables = {
            "Epoch": ("EPOCH", times, {"DELTA_PLUS_VAR": "half", "DELTA_MINUS_VAR": "half"}),
            "half": (cdf_type, widths, {"UNITS": "s", "VAR_TYPE": "support_data", **attrs}),
            "x": ("REAL8", np.arange(len(widths)) ** 2, {"DEPEND_0": "Epoch"}),
        }
        return make_cdf(variables, name=name)

    return write


@pytest.mark.parametrize("cdf_type", ["REAL4", "INT4"])
@pytest.mark.parametrize(
    ("widths", "wanted"),
    [
        ([30, 9999, 30, 9999, 150], [30, None, 30, None, 150]),
        ([30, 30, 30, 9999], [30, 30, 30, None]),
        ([30, -999, -999, -1], [30, None, None, None]),
        ([9999, 9999], [None, None]),
    ],
)
def test_they_are_masked(write, cdf_type, widths, wanted):
    path = write(widths, cdf_type, FILLVAL=(-1, cdf_type), **LIMITS)
    assert Table.read(path)["half"].tolist() == wanted
    bins = BinnedTimeSeries.read(path, drop_missing=True)
    assert bins.time_bin_size.value.tolist() == [2 * half for half in wanted if half]


def test_the_rows_that_are_read_make_no_difference(write):
    path = write([30, 9999, 30, 9999], **LIMITS)
    one_row = {"start": "2020-01-01T00:01", "stop": "2020-01-01T00:02"}
    assert Table.read(path, **one_row)["half"].tolist() == [None]
    with pytest.warns(tt.DoubtfulTimeWarning, match="a bin width"):
        assert BinnedTimeSeries.read(path, **one_row).time_bin_start.mask.all()


@pytest.mark.parametrize(
    ("widths", "limits"),
    [
        ([30, 30, 30], {"VALIDMIN": 0.0, "VALIDMAX": 1.0}),
        ([0.5, 0.5, 0.5, 0.5, 60], {"VALIDMIN": 0.0, "VALIDMAX": 1.0}),
        ([30, 9999, 9999], {}),
        ([30, 9999, 9999], {"VALIDMIN": 0.0, "VALIDMAX": 0.0}),
    ],
)
def test_widths_that_suit_the_steps_or_have_no_limits_are_kept(write, widths, limits):
    assert Table.read(write(widths, **limits))["half"].tolist() == widths


@pytest.mark.parametrize("step", ["nothing", "write", "upgrade"])
def test_they_give_the_means_and_the_warning_of_declared_fill(write, step):
    widths = [30, 30, 9999, 30, 9999, 30]
    paths = [write(widths, **LIMITS), write(widths, name="declared.cdf", FILLVAL=9999.0)]
    for path in paths:
        if step == "write":
            TimeSeries.read(path).write(path, overwrite=True)
        elif step == "upgrade":
            tt.upgrade(path, "new.cdf", overwrite=True)
            path.write_bytes(path.with_name("new.cdf").read_bytes())
    seconds = np.arange(-30, 330)
    fine = TimeSeries(time=tt.to_time(tt.to_tt2000("2020-01-01") + seconds * S))
    fine["second"] = seconds * u.one
    for path in paths:
        series = TimeSeries.read(path)
        with pytest.warns(tt.DoubtfulDataWarning, match="missing or 0 in 2 of 6 rows"):
            means = tt.resample(fine, series, method="mean")["second"]
        np.testing.assert_allclose(means, 60 * np.arange(6) - 0.5)


def test_a_mean_of_winds_field_onto_its_plasma_stays_near_the_row(shared, pycdf):
    mfi, swe = sorted(shared.with_name("two_instruments").glob("*.cdf"))
    with pycdf.CDF(str(swe)) as cdf:
        widths = cdf["Delta_time"][...]
    field, plasma = TimeSeries.read(mfi), TimeSeries.read(swe, variables=["Delta_time"])
    assert plasma["Delta_time"].mask.tolist() == np.isin(widths, [9_999_000, -1e31]).tolist()
    with pytest.warns(tt.DoubtfulDataWarning, match="missing or 0 in 208 of 2,411 rows"):
        means = tt.resample(field["time", "BGSM"], plasma, method="mean")
    row = np.abs(means.time - tt.to_time("2024-05-11T11:16:10")).argmin()
    # That row comes 10 s after the one before, and the field has no sample within 5 s of it.
    assert means["BGSM"].mask[row].all()
