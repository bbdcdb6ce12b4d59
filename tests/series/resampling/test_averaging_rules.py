import math
import statistics

import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.timeseries import TimeSeries
from series_support import at, listed

from astropy_tt2000 import resample

VALUES = [0.25, 0.5, 0.125, 0.875]
PLAIN = {
    "standard": statistics.mean(VALUES),
    "RMS": math.sqrt(statistics.mean(v**2 for v in VALUES)),
    "log": math.log10(statistics.mean(10**v for v in VALUES)),
    "decibel": 10 * math.log10(statistics.mean(10 ** (v / 10) for v in VALUES)),
    "cosine": math.cos(statistics.mean(map(math.acos, VALUES))),
    "Geometric": statistics.geometric_mean(VALUES),
    "none": VALUES[-1],
}
ONLY_ASKED = {
    "nearest": VALUES[-1],
    "median": statistics.median(VALUES),
    "sum": sum(VALUES),
    "min": min(VALUES),
    "max": max(VALUES),
    "error": math.hypot(*VALUES) / 4,
}


def table_of(values, unit=None, dtype=None, **meta):
    column = Column(values, unit=unit, dtype=dtype, meta=meta)
    return Table({"t": at(*range(len(values))), "x": column})


def mean_of(table, rule=None):
    return resample(table, "1min", method="mean", rules=rule and {"x": rule})["x"]


@pytest.mark.parametrize("name", PLAIN)
@pytest.mark.parametrize("spelled", [str, str.upper, " {} ".format])
def test_avg_type_is_followed(name, spelled):
    table = table_of([VALUES[0], np.nan, *VALUES[1:]], Avg_Type=spelled(name))
    assert listed(mean_of(table)) == pytest.approx([PLAIN[name]], rel=1e-14)
    assert listed(resample(table, at(2.25))["x"]) == [0.5 if name == "none" else 0.40625]


@pytest.mark.parametrize(("rule", "wanted"), (PLAIN | ONLY_ASKED).items())
def test_a_rule_outranks_the_file_in_each_bin_and_component(rule, wanted):
    table = table_of(np.column_stack([VALUES * 2, [np.nan] * 4 + VALUES]), AVG_TYPE="log")
    table["t"] = at(0, 1, 2, 3, 120, 121, 122, 123)
    near = pytest.approx(wanted, rel=1e-14)
    assert listed(mean_of(table, rule)) == [[near, None], [None, None], [near, near]]


def test_logarithms_too_large_for_their_antilogarithms():
    assert listed(mean_of(table_of([500.0, -np.inf]), "log")) == [
        pytest.approx(500 - math.log10(2))
    ]


def test_an_unknown_avg_type_is_named():
    table = table_of([1.0, 2], AVG_TYPE="harmonic")
    with pytest.warns(UserWarning, match=r"series\['x'\] has AVG_TYPE = 'harmonic'"):
        assert listed(mean_of(table)) == [1.5]
    assert listed(mean_of(table, "max")) == [2]


def test_a_derived_column_does_not_follow_its_parent():
    table_of([3.0, -4], "nT", AVG_TYPE="RMS").write("rms.cdf")
    table = QTable.read("rms.cdf")
    table["twice"] = table["x"] * 2
    result = resample(table, "1min", method="mean")
    assert (listed(result["x"]), listed(result["twice"])) == ([math.sqrt(12.5)], [-1])
    assert "AVG_TYPE" not in result["twice"].info.meta


@pytest.mark.parametrize(
    ("table", "rule", "wanted", "dtype"),
    [
        (table_of([200, 255], "ct", "u1"), None, 227.5, "f8"),
        (table_of([200, 255], None, "u1"), None, 255, "u1"),
        (table_of([200, 255], None, "u1", AVG_TYPE="standard"), None, 255, "u1"),
        (table_of([200, 255], None, "u1"), "standard", 227.5, "f8"),
        (table_of([200, 255], None, "u1"), "median", 227.5, "f8"),
        (table_of([200, 255], None, "u1"), "min", 200, "u1"),
        (table_of([200, 255], None, "u1"), "sum", 455, "i8"),
        (table_of([2**60, 1]), "sum", 2**60 + 1, "i8"),
        (table_of([True, True, False]), "sum", 2, "i8"),
        (table_of([True, False]), "max", True, "?"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*holds integers with no known unit")
def test_integers(table, rule, wanted, dtype):
    result = mean_of(table, rule)
    assert (listed(result), result.dtype) == ([wanted], dtype)


def test_unsigned_integers_fall_along_a_line():
    assert listed(resample(table_of([9, 1], "ct", "u1"), at(0.25))["x"]) == [7]


@pytest.mark.parametrize("kind", [Table, TimeSeries])
def test_the_themis_counts_are_averaged(shared, kind):
    name = "thg_ast_gako"
    images = kind.read(shared / "thg_l1_ast_gako_20110505_v01.cdf", variables=[name])
    with pytest.warns(UserWarning, match="start or the end of an interval"):
        result = resample(images, "1min", method="mean")
    assert result[name][0, 16, 16].value == pytest.approx(852.8, abs=0.05)
    assert not {"cdf_type", "FILLVAL", "FORMAT"} & set(result[name].info.meta)
    assert "Time_resolution" in set(images.meta) - set(result.meta)
    with pytest.warns(UserWarning, match="would pass for that data set"):
        result.write("means.cdf")
    assert listed(TimeSeries.read("means.cdf")[name]) == listed(result[name])


@pytest.mark.parametrize(
    ("table", "wanted"),
    [
        (table_of([355.0, 5], "deg"), 0),
        (table_of([350.0, 4], "deg"), 357),
        (table_of([350, 20], "deg", "u2"), 5),
        (table_of([178.0, -170], "deg"), -176),
        (table_of([260.0, -84], "deg"), -92),
        (table_of([-90.0, 90], "deg"), 0),
        (table_of([0, np.pi], "rad", "f4"), np.pi / 2),
        (table_of([10.0, 500], "deg"), 255),
        (table_of([6.0, 1], "rad"), 3.5 - np.pi),
        (table_of([22.0, 4], "hourangle"), 1),
        (table_of([0.5, 14], "h"), 7.25),
        (table_of([0.5, 14], "h", CATDESC="Duration of the local time scan"), 7.25),
        (table_of([22.0, 4], "h", CATDESC="Magnetic Local Time"), 1),
        (table_of([22.0, 4], "h", CATDESC="local solar time"), 1),
        (table_of([1320.0, 240], "min", CATDESC="scMLT_1"), 60),
        (table_of([22.0, 4], "h", CATDESC="Local time, in hours since midnight"), 1),
        (table_of([22.0, 4], "h", LABLAXIS="MAGLT"), 1),
        (table_of([360.5, 0.1], "deg"), 0.3),
        (table_of([11.0, -9], "h", CATDESC="Hour angle"), -11),
        (table_of([29.0, 4], "h", CATDESC="MLT"), 16.5),
        (table_of([1320.0, 240], "min", AVG_TYPE="angle_hour"), 60),
        (table_of([350.0, 20], "deg/s"), 185),
        (table_of([[-80.0, 350], [80, 20]], "deg"), [0, 5]),
        (table_of([350.0, 20], UNITS="deg E"), 5),
        (table_of([350.0, 20], UNITS="degrees_east (0-360)"), 5),
        (table_of([22.0, 4], UNITS="Hours (MLT)"), 1),
        (table_of([350.0, 20], UNITS="degrees F"), 185),
        (table_of([350.0, 20], UNITS="deg s-1"), 185),
        (table_of([350.0, 20], "deg", AVG_TYPE="standard"), 185),
        (table_of([350.0, 20], AVG_TYPE="angle_degrees"), 5),
        (table_of([6.0, 1], AVG_TYPE="angle_radians"), 3.5 - np.pi),
        (table_of([6.0, 1], "rad", AVG_TYPE="angle_degrees"), 3.5 - np.pi),
        (table_of([22, 2], AVG_TYPE="ANGLE_HOUR"), 0),
    ],
)
def test_angles_go_the_short_way_round(table, wanted):
    repeated = table.copy()
    repeated["t"] = at(0, 0)
    for found in mean_of(table), resample(table, at(0.5))["x"], resample(repeated, at(0))["x"]:
        assert listed(found[0]) == pytest.approx(wanted, abs=1e-6)


def test_angles_do_not_change_where_nothing_wraps():
    table = table_of([180.0, 190, 190, 200, 200, 330, 360, 5], "deg")
    table["t"] = at(*range(7), 60)
    assert listed(mean_of(table)) == listed(mean_of(table, "standard"))
    assert listed(resample(table, table)["x"]) == listed(table["x"])


def test_one_stray_loop_does_not_turn_the_mean_round():
    angles = [135.0] * 20 + [255, 15] + [135] * 20
    assert listed(mean_of(table_of(angles, "deg"))) == [135]


@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_the_local_time_of_de2_at_midnight(shared):
    series = TimeSeries.read(shared / "de2_ion2s_rpa_19830213_v01.cdf")
    del series["sigma"]
    row = resample(series, "1min", method="mean").loc["1983-02-13T03:58:29":"1983-02-13T03:58:31"]
    assert np.ravel(listed(row["mlt"])) == pytest.approx([23.99], abs=0.005)


@pytest.mark.parametrize(("rule", "kept"), [("max", True), ("sum", False), ("error", False)])
def test_limits_and_error_bars_go_with_the_range(rule, kept):
    attrs = {"VALIDMIN": 1.0, "VALIDMAX": 2.0, "DELTA_PLUS_VAR": "sigma"}
    table = table_of([1.0, 2], **attrs, VAR_TYPE="data", TIME_RES="1 s")
    assert mean_of(table, rule).info.meta == {"VAR_TYPE": "data"} | (attrs if kept else {})


def test_masks_survive_fits():
    table = Table({"t": at(*range(256), 300), "x": MaskedColumn(np.ones(257), fill_value=-1e31)})
    table["all"] = np.arange(257).astype("u1")
    table["ends"] = MaskedColumn(np.resize([-(2**15), 2**15 - 1, 0], 257), dtype="i2", fill_value=0)
    result = resample(table, "1s", method="mean")
    result.meta.clear()  # A FITS header cannot hold the rules, and Astropy would say so.
    Table(result)["x", "all", "ends"].write("means.fits")
    back = Table.read("means.fits")
    for name in back.colnames:
        assert listed(back[name]) == listed(result[name])
        assert listed(back[name]).count(None) == 44


@pytest.mark.parametrize(
    ("rules", "method", "error", "message"),
    [
        ({"flags": "max"}, "mean", ValueError, "no column 'flags'. Did you mean 'flag'"),
        ({"t": "max"}, "mean", ValueError, "'t' is the time axis"),
        (
            {"x": "mode"},
            "mean",
            ValueError,
            r"rules\['x'\] = 'mode' is not a known rule.* median, sum",
        ),
        ({"x": np.max}, "mean", ValueError, "is not a known rule"),
        ({"x": "sum"}, "linear", ValueError, "'sum' needs bins, and method='linear' has none"),
        ({"x": "RMS"}, "nearest", ValueError, "'RMS' needs bins"),
        ({"flag": "max"}, "mean", TypeError, "needs a column of real numbers"),
        ("sum", "mean", TypeError, "must map columns to rules"),
        ({"x": "sum"}, "mean", ValueError, r"series\['x'\]: a sum is too large"),
    ],
)
def test_rules_that_cannot_be_followed(rules, method, error, message):
    table = table_of([2**62, 2**62])
    table["flag"] = ["a", "b"]
    with pytest.raises(error, match=message):
        resample(table, "1min", method=method, rules=rules)


def test_a_median_goes_the_short_way_round():
    assert listed(mean_of(table_of([23.0, 23.5, 0.25, 5], UNITS="MLT"), "median")) == [23.875]


@pytest.mark.parametrize("dtype", ["u1", "i8", "f4"])
def test_or_keeps_every_flag_that_was_set(dtype):
    result = mean_of(table_of([1, 4, 5, 64], dtype=dtype, VALIDMAX=64), "or")
    assert (listed(result), result.dtype, result.info.meta) == ([69], dtype, {})


def test_or_refuses_fractions():
    with pytest.raises(ValueError, match=r"series\['x'\]: the rule 'or' needs whole .* 0.5"):
        mean_of(table_of([1, 0.5]), "or")


def test_a_cosine_just_over_1_counts_as_1():
    result = mean_of(table_of([1.0000001, 0.5], AVG_TYPE="cosine"))
    assert listed(result) == pytest.approx([math.cos(math.pi / 6)])


@pytest.mark.parametrize(("rule", "odd"), [("cosine", -1.5), ("Geometric", -2.0)])
def test_a_value_outside_the_domain_is_skipped_with_a_warning(rule, odd):
    with pytest.warns(UserWarning, match=rf"series\['x'\] has values .* such as {odd}"):
        assert listed(mean_of(table_of([odd, *VALUES]), rule)) == pytest.approx([PLAIN[rule]])


def test_an_infinite_angle_is_skipped():
    assert listed(mean_of(table_of([350, np.inf, 20], "deg"))) == [5]
