"""The rules that resample records, the guesses that it must not make, and its doubts."""

import math

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, Table, vstack
from astropy.timeseries import TimeSeries
from series_support import at, listed
from shared_files import WIND_SWE

from astropy_tt2000 import resample

TURNED = [[0, 0, 0, 1.0], [0, 0, 0, -1]]


def table_of(**columns):
    return Table({"t": at(*range(len(next(iter(columns.values()))))), **columns})


def means(table, **rules):
    return resample(table, "1min", method="mean", rules=rules)


def test_the_result_says_how_it_was_made():
    table = table_of(
        x=Column([1.0, 2], meta={"DELTA_PLUS_VAR": "dx"}),
        dx=[3.0, 4],
        lon=[359, 1] * u.deg,
        MLT=[23.0, 1],
        quat=TURNED,
        power=Column([1.0, 2], meta={"AVG_TYPE": "RMS"}),
        flag=[1, 2],
        text=["a", "b"],
        top=[1.0, 2],
    )
    result = means(table, top=" MAX")
    assert result.meta["cdf_rules"] == {
        **{"x": "standard", "dx": "error", "lon": "angle", "MLT": "angle", "quat": "quaternion"},
        **{"power": "rms", "flag": "nearest", "text": "nearest", "top": "max"},
    }
    reasons = result.meta["cdf_rule_reasons"]
    assert (reasons["power"], reasons["top"]) == ("AVG_TYPE is rms", "named in rules")
    again = means(table, **result.meta["cdf_rules"])
    assert all(listed(again[name]) == listed(result[name]) for name in reasons)
    assert vstack([Table(result), Table(result)]).meta == result.meta


def test_the_user_can_ask_for_angles_and_quaternions():
    table = table_of(ut=[23, 1] * u.h, q=2 * np.array(TURNED), x=[359.0, 1])
    result = means(table, ut="angle", q="quaternion")
    assert (listed(result["ut"]), listed(result["q"])) == ([0], [[0, 0, 0, 1]])
    with pytest.raises(ValueError, match=r"'angle' needs a unit of angle.* 'angle_degrees'"):
        means(table, x="angle")
    assert listed(means(table, x="angle_degrees")["x"]) == [0]
    with pytest.raises(TypeError, match="needs a column of four real numbers in each row"):
        means(table, x="quaternion")


@pytest.mark.parametrize("method", ["mean", "linear", "nearest"])
def test_without_masks_floats_are_plain_on_every_day(method):
    table = Table({"t": at(0.5, 2.5), "B": [[3, 4, 0], [0, 0, 2]] * u.nT, "x": [1.0, 2]})
    table["flag"], table["text"] = [1, 2], ["a", "b"]
    result = resample(table, "1s", method=method, max_gap=1 * u.s, masked=False)
    assert (type(result["B"]), type(result["x"])) == (u.Quantity, Column)
    np.testing.assert_array_equal(np.linalg.norm(result["B"], axis=1).value, [5, np.nan, 2])
    assert (listed(result["flag"]), listed(result["text"])) == ([1, None, 2], ["a", None, "b"])


@pytest.mark.parametrize(
    ("name", "description"),
    [("flux_equat", None), ("q", "Adequate"), ("q", "Rate of change of the quaternion")],
)
def test_only_whole_words_make_a_quaternion(name, description):
    table = table_of(**{name: Column(TURNED, description=description)})
    assert listed(means(table)[name]) == [[0, 0, 0, 0]]


@pytest.mark.parametrize("text", ["Uncertainty of the quaternion", "Quaternion error"])
def test_the_uncertainty_of_a_quaternion_is_none(text):
    table = table_of(dq=Column([[0.1, 0, 0, 0], [0.3, 0, 0, 0]], description=text))
    with pytest.warns(UserWarning, match="seems to be an uncertainty"):
        assert listed(means(table)["dq"]) == [[0.2, 0, 0, 0]]


def test_a_norm_that_is_not_near_1_warns():
    table = table_of(quat=[[1.0, 2, 3, 4], [3, 4, 5, 6]])
    with pytest.warns(UserWarning, match="norm is not near 1, so it is taken as plain numbers"):
        assert listed(means(table)["quat"]) == [[2, 3, 4, 5]]
    with pytest.warns(UserWarning, match="rows whose norm is not near 1 are scaled"):
        assert listed(means(table_of(quat=[*TURNED, [0, 0, 0, 5]]))["quat"]) == [[0, 0, 0, 1]]


def test_a_word_that_only_ends_in_angle_makes_no_local_time():
    assert listed(means(table_of(triangle=[23, 1] * u.h))["triangle"]) == [12]


@pytest.mark.parametrize(("unit", "wanted"), [("ns", 3.5), ("m-3", 2.5), (None, 2.5)])
def test_error_bars_need_a_unit_that_converts(unit, wanted):
    n = Column([1.0, 2], unit="cm-3", meta={"DELTA_PLUS_VAR": "d"})
    assert listed(means(table_of(n=n, d=Column([3.0, 4], unit=unit)))["d"]) == [wanted]


@pytest.mark.parametrize("rules", [{}, {"dn": "error"}, {"dn": "sum_error"}])
def test_the_error_of_a_sum_is_the_root_of_the_summed_squares(rules):
    table = table_of(n=Column([1, 2, np.nan], meta={"DELTA_PLUS_VAR": "dn"}), dn=[3.0, 4, 9])
    result = means(table, n="sum", **rules)
    assert (listed(result["dn"]), result.meta["cdf_rules"]["dn"]) == ([5], "sum_error")
    assert result["n"].meta["DELTA_PLUS_VAR"] == "dn"


def test_error_bars_of_both_a_sum_and_a_mean_warn():
    x = Column([1.0, 2], meta={"DELTA_PLUS_VAR": "d"})
    with pytest.warns(UserWarning, match="of both a sum and a mean.*'sum_error'"):
        assert listed(means(table_of(x=x, y=x, d=[3.0, 4]), y="sum")["d"]) == [2.5]


def test_integers_that_vary_in_a_bin_get_one_warning():
    rate = Column([1, 5], meta={"UNITS": "cps", "CATDESC": "Electrons in survey mode"})
    table = table_of(KP=[10, 40], rate=rate, steady=[7, 7])
    with pytest.warns(UserWarning, match="'KP'. holds integers.* holds for 'rate'\\. ") as caught:
        means(table)
    assert len(caught) == 1
    result = means(table, KP="standard", rate="sum")
    assert (listed(result["KP"]), listed(result["rate"])) == ([25], [6])


@pytest.mark.parametrize(
    "columns",
    [
        {"errorflags": [1, 2]},
        {"cis_mode": [1, 2]},
        {"dataQuality": [1, 2]},
        {"x": Column([1, 2], description="Sector number")},
        {"x": Column([1, 2], meta={"VAR_TYPE": "support_data"})},
        {"x": Column([1, 2], meta={"AVG_TYPE": "none"})},
        {"x": [True, False]},
        {"x": MaskedColumn([1, 2], mask=[True, False])},
    ],
)
def test_flags_modes_and_support_data_take_the_nearest_row_in_silence(columns):
    ((name, values),) = columns.items()
    assert listed(means(table_of(**columns))[name]) == [values[1]]


@pytest.mark.parametrize(
    ("name", "description", "warns"),
    [
        ("sigmaB", None, True),
        ("x", "1-sigma uncertainty in the speed", True),
        ("N_err", None, True),
        ("n", "Density, from a fit with errors under 10%", False),
        ("error_flag", None, False),
        ("terrain", None, False),
    ],
)
def test_an_uncertainty_that_nothing_points_to_warns(name, description, warns, recwarn):
    table = table_of(**{name: Column([3.0, 4], description=description)})
    assert listed(means(table)[name]) == [3.5]
    assert len(recwarn) == warns
    assert listed(means(table, **{name: "error"})[name]) == [math.hypot(3, 4) / 2]
    assert len(recwarn) == warns


@pytest.mark.parametrize(
    ("description", "warns"),
    [
        ("Time, beginning of interval", True),
        ("End time of the accumulation", True),
        ("Seconds since the start of the hour", False),
        ("Midpoint between start and end times", False),
    ],
)
def test_a_time_that_is_called_a_start_warns_until_its_bins_are_stated(description, warns, recwarn):
    table = table_of(x=[1.0, 2])
    table["t"].info.description = description
    resample(table, at(0.5))
    resample(table_of(x=[1.0, 2]), table)
    assert [str(one.message)[:25] for one in recwarn] == warns * [
        "The description of series",
        "The description of to['t'",
    ]
    for attrs, wanted in ({"DELTA_PLUS": 1 * u.s}, 1), ({"BIN_LOCATION": 0.5}, 1.5):
        table["t"].info.meta = attrs
        assert listed(resample(table, at(0.5))["x"]) == [wanted]
    assert len(recwarn) == 2 * warns


@pytest.mark.usefixtures("shared")
def test_wind_stamps_its_spectra_at_their_starts():
    wind = TimeSeries.read(WIND_SWE, variables=["Proton_W_nonlin"], mask_outside_limits=True)
    with pytest.warns(UserWarning, match="start or the end of an interval"):
        day = resample(wind, "1d", method="mean")
    assert listed(day["Proton_W_nonlin"]) == [pytest.approx(32.2, abs=0.05)]


@pytest.mark.parametrize("size", [4, 2001])
def test_two_stations_in_one_table_warn(size):
    table = Table({"t": at(*np.repeat(range(size), 2)), "x": np.tile([1.0, 2], size)})
    with pytest.warns(UserWarning, match="% of the rows repeat a timestamp with other values"):
        means(table)
    assert listed(means(table[table["x"] == 1])["x"])[0] == 1
    table["x"] = 1.0
    assert listed(means(table)["x"])[0] == 1


def test_error_bars_stay_linked_to_data_in_an_unknown_unit_and_a_refused_link_warns():
    x = Column([1.0, 2], meta={"DELTA_PLUS_VAR": "d", "UNITS": "#/cm^2 s^-1"})
    assert listed(means(table_of(x=x, d=[3, 4] / u.cm**2))["d"]) == [2.5]
    assert listed(means(table_of(x=x, d=[3, 4] * u.ns))["d"]) == [3.5]
    with pytest.warns(UserWarning, match="whose unit it fits"):
        assert listed(means(table_of(x=x, d=[3, 4] * u.percent))["d"]) == [3.5]


@pytest.mark.parametrize(
    "columns",
    [
        {"counts_err": [1.0, 2]},
        {"SIGMAB": [1.0, 2]},
        {"B_std": [1.0, 2]},
        {"counts_burst_mode": [1, 2]},
        {"GEIquat": TURNED},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_names_as_missions_spell_them_warn(columns):
    with pytest.warns(UserWarning, match="Pass rules="):
        means(table_of(**columns))


def test_means_with_and_without_the_recorded_rules_stack_in_silence():
    first = Table(means(table := table_of(x=[1.0, 2])))
    assert vstack([first, Table(means(table, **first.meta["cdf_rules"]))]).meta == first.meta
