"""A read that finds no rows, or no times, says what to try next."""

import io
import re

import cdflib
import pytest
from astropy.table import Table
from astropy.timeseries import TimeSeries
from support import FILL, S, epoch, tt2000

import astropy_tt2000 as tt

START, MS = tt2000("2020-01-01", 37), epoch("2020-01-01")
SPAN = r"run from 2020-01-01T00:00:00\.0+ to 2020-01-01T00:00:09\.0+\.$"


class Pipe(io.BytesIO):
    def seekable(self):
        return False


@pytest.mark.parametrize("read", [Table.read, TimeSeries.read, tt.read_time])
@pytest.mark.parametrize(
    "times",
    [
        ("TIME_TT2000", [START + 9 * S, FILL, START]),
        ("EPOCH", [MS + 9000, -1e31, 0, MS]),
        ("EPOCH16", [MS / 1000 + 9 + 0j, 0j, MS / 1000 + 0j]),
        ("INT4", [9, -1, 0], {"TIME_BASE": "2020-01-01", "UNITS": "s", "FILLVAL": -1}),
    ],
    ids=lambda times: times[0],
)
def test_an_empty_range_gives_the_span_of_the_valid_times(make_cdf, read, times):
    path = make_cdf({"Epoch": times})
    with pytest.warns(tt.DoubtfulTimeWarning, match=f"no rows from 2021-01-01.*{SPAN}") as caught:
        assert len(read(path, start="2021-01-01")) == 0
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("source", [bytes, io.BytesIO, Pipe])
def test_the_span_is_that_of_all_files_of_any_source(make_cdf, source):
    paths = [make_cdf({"Epoch": ("TIME_TT2000", [START + s * S])}, name=f"{s}.cdf") for s in (9, 0)]
    sources = [source(path.read_bytes()) for path in paths]
    with pytest.warns(tt.DoubtfulTimeWarning, match=f"not including, .* the 2 files {SPAN}"):
        tt.read_time(sources, start=START + S, stop=START + 9 * S)


def test_a_file_without_valid_times_has_no_span(make_cdf):
    with pytest.warns(tt.DoubtfulTimeWarning, match="before 2020.* No valid times .*made.cdf"):
        Table.read(make_cdf({"Epoch": ("TIME_TT2000", [FILL])}), stop=START)


@pytest.mark.parametrize("time", [None, "MJD2000", "x"])
def test_both_ways_to_make_times_from_numbers_work(make_cdf, time):
    path = make_cdf({"x": ("INT1", [1], {"DEPEND_0": "MJD2000"}), "MJD2000": ("REAL8", [7305.5])})
    with pytest.raises(ValueError, match=r"master=.*TIME_BASE and UNITS") as error:
        TimeSeries.read(path, time=time)
    recipe = re.search(r"TimeAttributes.*\)\)", str(error.value))[0]
    made = eval(recipe, {"TimeAttributes": tt.TimeAttributes, "cdflib": cdflib, "path": path})
    clock = {"TIME_BASE": "2000-01-01", "UNITS": "days"}
    master = make_cdf({"MJD2000": ("REAL8", [], clock)}, name="master.cdf")
    for times in made, TimeSeries.read(path, time=time, master=master).time:
        assert times.cdf_tt2000.tolist() == [START + 43_200 * S]
