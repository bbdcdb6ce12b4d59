"""The units of a wide DataFrame are cheap to copy, and still behave as a dict."""

import copy
import json
import pickle

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.timeseries import TimeSeries
from series_support import at

import astropy_tt2000 as tt

UNITS = {f"f_{n}": "eV" for n in range(100)}


@pytest.fixture
def frame():
    return tt.to_dataframe(TimeSeries(time=at(0, 1), data={"f": np.ones((2, 100)) * u.eV}))


def test_it_reads_as_a_dict(frame):
    units = frame["f_3"].attrs["units"]
    assert isinstance(units, dict)
    for form in units, dict(units), {**units}, {} | units, json.loads(json.dumps(units)):
        assert (form == UNITS, UNITS != form, len(form)) == (True, False, 100)  # noqa: SIM300
    assert (repr(units), list(reversed(units))) == (repr(UNITS), list(reversed(UNITS)))
    assert pickle.loads(pickle.dumps(units)) == pd.Series(units).to_dict() == UNITS
    assert pd.concat([frame, frame]).attrs == {"units": UNITS}


def test_c_code_sees_every_item(frame):
    assert json.loads(pd.io.json.ujson_dumps(frame.copy().attrs)) == {"units": UNITS}


def test_the_copies_of_a_very_wide_frame_survive_parquet():
    frame = tt.to_dataframe(TimeSeries(time=at(0), data={"f": np.ones((1, 1100)) * u.eV})).copy()
    frame.to_parquet("wide.parquet")
    assert pd.read_parquet("wide.parquet").attrs["units"] == dict.fromkeys(frame, "eV")


def test_it_survives_parquet(frame):
    frame.to_parquet("wide.parquet")
    assert pd.read_parquet("wide.parquet").attrs == {"units": UNITS}


def test_an_edit_stays_in_its_own_frame(frame):
    other = frame.copy()
    units = other.attrs["units"]
    units["f_0"] = "keV"
    units |= {"new": "nT"}
    del units["f_1"]
    assert (units.pop("f_2"), len(units), copy.copy(units)["f_0"]) == ("eV", 99, "keV")
    assert json.loads(json.dumps(other.attrs))["units"]["new"] == "nT"
    assert frame.attrs["units"] == UNITS
