"""The writer says when the values in a file would mislead."""

import astropy.units as u
import pytest
from astropy.table import QTable
from astropy.timeseries import TimeSeries
from series_support import at

import astropy_tt2000 as tt


@pytest.mark.parametrize("time_type", ["epoch", "epoch16"])
def test_a_leap_second_in_a_type_that_has_none(time_type):
    table = QTable({"Epoch": tt.to_time(["2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5"])})
    with pytest.warns(tt.DoubtfulDataWarning, match="'Epoch' has 1 time in a leap") as caught:
        table.write("leap.cdf", time_type=time_type)
    assert len(caught) == 1
    table[:1].write("before.cdf", time_type=time_type)
    table.write("cure.cdf", time_type="tt2000")


@pytest.fixture
def speeds():
    table = QTable({"Epoch": at(0, 1, 2), "V": [300.0, 400, 500] * u.km / u.s})
    table["V"].info.meta = {"VALIDMIN": 0.0, "VALIDMAX": 2000.0}
    table.write("speeds.cdf")
    return TimeSeries.read("speeds.cdf")


def test_values_outside_inherited_limits(speeds):
    speeds["V"] *= 1000
    for table in speeds, tt.resample(speeds, "2s", method="mean"):
        with pytest.warns(tt.DoubtfulDataWarning, match="Most values of 'V' lie outside") as caught:
            table.write("scaled.cdf", overwrite=True)
        assert len(caught) == 1
    speeds["V"].info.meta["VALIDMAX"] = None
    speeds.write("cure.cdf")
    assert not hasattr(TimeSeries.read("cure.cdf", mask_outside_limits=True)["V"], "mask")


def test_a_few_outliers_and_a_change_of_unit_are_no_reason_to_warn(speeds):
    speeds["V"][0] *= 1000
    speeds.write("outlier.cdf")
    speeds["V"] = speeds["V"].to("m/s")
    speeds.write("converted.cdf")
    assert TimeSeries.read("converted.cdf", mask_outside_limits=True)["V"][1] == 4e5 * u.m / u.s
