import pickle
import tracemalloc

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table, vstack
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.masked import Masked
from series_support import START, at, listed
from support import DATA, LEAP, S

import astropy_tt2000 as tt
from astropy_tt2000 import resample

FIELD = "mms1_fgm_b_gse_brst_l2"
EPD = "solo_L2_epd-ept-north-rates_20200603_V02.cdf"


def ramp(seconds):
    """A table with x = t."""
    seconds = np.asarray(seconds, float)
    return Table({"t": tt.to_time(START + np.rint(seconds * S).astype(np.int64)), "x": seconds})


def target(seconds, plus=None, **attrs):
    table = Table({"t": at(*seconds)})
    if plus is not None:
        table["plus"], attrs["DELTA_PLUS_VAR"] = plus * u.s, "plus"
    table["t"].info.meta = attrs
    return table


def means(to):
    return listed(resample(ramp(range(-20, 200)), to, method="mean")["x"])


def test_a_mean_onto_the_ions_uses_their_bins_and_keeps_their_stamps(shared, more):
    field = TimeSeries.read(shared / "mms1_fgm_brst_l2_20151016.cdf", variables=[FIELD])
    (path,) = more.glob("mms1_fpi_brst_*.cdf")
    ions, binned = TimeSeries.read(path), BinnedTimeSeries.read(path)
    result = resample(field, ions, method="mean")
    assert result[FIELD][641, 2].unmasked.value == pytest.approx(17.39, abs=0.005)
    assert listed(result[FIELD]) == listed(resample(field, binned, method="mean")[FIELD])
    assert (result.time == ions.time).all()

    with pytest.warns(UserWarning, match="would pass for that data set"):
        result.write("means.cdf")
    back = TimeSeries.read("means.cdf")
    assert back.time.info.meta["BIN_LOCATION"] == 0
    assert (BinnedTimeSeries.read("means.cdf").time_bin_size == 0.15 * u.s).all()
    for to in result, back, vstack([result[:9], result[9:]]):
        assert listed(resample(field, to, method="mean")[FIELD]) == listed(result[FIELD])

    with pytest.warns(UserWarning, match="Give their whole table"):
        halfway = resample(field, ions.time, method="mean")
    assert halfway[FIELD][641, 2].unmasked.value == pytest.approx(12.38, abs=0.005)


@pytest.mark.parametrize(
    ("to", "wanted"),
    [
        (target([0, 10, 20]), [-0.5, 9.5, 19.5]),
        (target([0, 10, 20], BIN_LOCATION=0), [4.5, 14.5, 24.5]),
        (target([20, 0, 10], bin_location=" 1.0"), [14.5, -5.5, 4.5]),
        (target([0, 10, 20], BIN_LOCATION=np.float32(0.2)), [2.5, 12.5, 22.5]),
        (target([0, 10, 20, 150, 160], BIN_LOCATION=0), [4.5, 14.5, 24.5, 154.5, 164.5]),
        (target([0, 10, 20], [2, 30, 4], BIN_LOCATION=0.5), [0.5, 24.5, 21.5]),
        (target([0, 10, 20], [0, 0, 0]), [-0.5, 9.5, 19.5]),
        (target([0, 10], DELTA_PLUS=0.05 * u.min), [1, 11]),
        (target([10], DELTA_MINUS=1000, DELTA_PLUS="4000", UNITS="ms"), [11]),
        (target([0, 10], DELTA_PLUS_VAR="absent", BIN_LOCATION=0), [4.5, 14.5]),
    ],
)
@pytest.mark.parametrize("suffix", ["cdf", "ecsv"])
def test_stated_bins_are_used_and_handed_on(to, wanted, suffix):
    result = resample(ramp(range(-20, 200)), to, method="mean")
    assert listed(result["x"]) == wanted
    assert (result.time == to["t"]).all()
    result.write(f"means.{suffix}")
    assert means(result) == means(Table.read(f"means.{suffix}")) == wanted


@pytest.mark.parametrize(
    ("to", "message"),
    [
        (target([0, 10], DELTA_PLUS_VAR="absent"), "'absent', which the table lacks"),
        (target([0, 10], BIN_LOCATION="start"), "BIN_LOCATION = 'start', which is not a number"),
        (target([0, 10], BIN_LOCATION=50), "not a number from 0 to 1"),
        (target([0, 10], [-1, -1]), "negative"),
        (target([0, 10], BIN_LOCATION=0)["t"], "bare times"),
    ],
)
def test_bins_that_cannot_be_followed_meet_halfway_with_a_warning(to, message):
    with pytest.warns(UserWarning, match=message):
        assert means(to) == [-0.5, 9.5]


def test_no_bin_reaches_into_a_gap():
    stamps = [*range(2, 599, 4), 2000, *range(4200, 4300, 4)]
    result = resample(ramp(range(4400)), at(*stamps), method="mean")
    assert listed(result["x"]) == [stamp - 0.5 for stamp in stamps]


@pytest.mark.parametrize("method", ["linear", "nearest"])
def test_a_burst_makes_no_gaps_of_the_slow_rows(method):
    seconds = np.r_[0:1800:4, 1800 : 1860 : 1 / 128, 1860:3601:4]
    assert None not in listed(resample(ramp(seconds), at(*range(1, 3600, 2)), method=method)["x"])
    holed = ramp(seconds[(np.abs(seconds - 1830) > 0.5) & (np.abs(seconds - 900) > 20)])
    found = listed(resample(holed, at(600, 900, 1820, 1830), method=method)["x"])
    assert found == [600, None, 1820, None]


def test_each_column_has_its_own_gaps():
    table = ramp(range(400))
    table["tenth"] = np.where(table["x"] % 10 == 0, table["x"], np.nan)
    table["tenth"][200:300] = table["x"][20:30] = np.nan
    result = resample(table, at(25, 250))
    assert (listed(result["x"]), listed(result["tenth"])) == ([None, 250], [25, None])
    assert listed(resample(table, at(25), max_gap="11 s")["x"]) == [25]


def test_lone_rows_do_not_bridge_a_gap():
    table = ramp([*range(20), 500, 1000, *range(1500, 1520), 2000, 2500])
    assert listed(resample(table, at(250, 750, 1250, 1750, 2250))["x"]) == [None] * 5


@pytest.mark.parametrize("stray", ["2000-01-01T11:58:55.816", "2050-01-01T00:00:00.000"])
def test_a_stray_time_is_named(stray):
    table = ramp(range(0, 86_400, 60))
    table["t"][7] = tt.to_time(stray)
    with pytest.raises(ValueError, match=rf"series\['t'\]\[7\] = {stray}.* bins of 1 s"):
        resample(table, "1s", method="mean")
    with pytest.warns(tt.DoubtfulTimeWarning, match=stray):
        resample(table[:9], "12h", method="mean")


@pytest.mark.parametrize("attrs", [{"BIN_LOCATION": 0}, {"DELTA_PLUS": 30 * u.s}])
def test_rows_count_at_their_centres(attrs):
    table = ramp(range(20, 170, 30))
    table["t"].info.meta = attrs
    assert listed(resample(table, "1min", method="mean")["x"]) == [20, 65, 125]
    assert listed(resample(table, at(30, 50, 155))["x"]) == [None, 35, 140]
    assert listed(resample(table, at(45), method="nearest")["x"]) == [20]
    assert listed(resample(ramp(range(200)), table)["x"]) == [35, 65, 95, 125, 155]


@pytest.mark.parametrize(
    ("to", "count", "wanted"),
    [
        (
            target([0, 10, 20], [0, np.nan, 0], BIN_LOCATION=1),
            "0 in 1 of 3",
            [-5.5, 4.5, 14.5],
        ),
        (target([0, 10, 20, 30], [2, np.nan, 0, 2]), "missing or 0 in 2", [0.5, 14.5, 24.5, 30.5]),
    ],
)
def test_rows_without_a_width_take_their_steps_with_a_warning(to, count, wanted):
    with pytest.warns(UserWarning, match=count):
        assert means(to) == wanted


@pytest.mark.parametrize(
    ("width", "message"),
    [
        (("REAL4", [4, 4], {"UNITS": "spins"}), "'w' is in 'spins', which is not a known unit"),
        (("INT2", 4, {"UNITS": "spins"}, {"recVary": False}), "'w' is in 'spins'"),
        (("REAL4", [4, 4], {"UNITS": "km"}), "'w' is in 'km'"),
        (("REAL4", [4, -4], {"UNITS": "s"}), "'w' is negative in record 1"),
        (("REAL8", [1e12, 4], {"UNITS": "s"}), "'w' is centuries wide in record 0"),
    ],
)
@pytest.mark.parametrize("sides", [["DELTA_PLUS_VAR"], ["DELTA_PLUS_VAR", "DELTA_MINUS_VAR"]])
def test_a_width_that_cannot_be_used_is_named_by_all_who_use_it(make_cdf, width, message, sides):
    time = ("TIME_TT2000", [START, START + 10 * S], dict.fromkeys(sides, "w") | {"UNITS": "ns"})
    flux = ("REAL4", np.ones((2, 12)), {"DEPEND_0": "t"})
    path = make_cdf({"t": time, "w": width, "flux": flux})
    with pytest.raises(ValueError, match=message):
        BinnedTimeSeries.read(path)
    table = TimeSeries.read(path)
    for use in (
        lambda: resample(table, "1min", method="mean"),
        lambda: resample(table, table),
        lambda: resample(ramp(range(20)), table, method="nearest"),
        lambda: means(table),
        lambda: table.write("again.cdf"),
    ):
        with pytest.warns(UserWarning, match=message):
            use()
    table.write("stored.ecsv")
    with pytest.warns(UserWarning, match="the bin width 'w'"):
        means(Table.read("stored.ecsv"))


def test_a_location_that_the_widths_contradict_is_named():
    with pytest.warns(UserWarning, match="BIN_LOCATION = 1 is ignored"):
        assert means(target([0, 10], [2, 2], BIN_LOCATION=1)) == [0.5, 10.5]


@pytest.mark.parametrize("method", ["linear", "nearest", "mean"])
def test_bare_times_are_instants_and_warn_only_if_off_centre(method):
    table = ramp(range(-20, 40))
    wanted = listed(resample(table, at(0, 10), method=method)["x"])
    centred = target([0, 10], DELTA_PLUS_VAR="w", DELTA_MINUS_VAR="w")["t"]
    assert listed(resample(table, centred, method=method)["x"]) == wanted
    with pytest.warns(UserWarning, match="taken as instants"):
        assert listed(resample(table, target([0, 10], [4, 4])["t"], method=method)["x"]) == wanted


@pytest.mark.parametrize("kind", ["cdf_tt2000", "cdf_epoch", "cdf_epoch16"])
def test_a_mean_states_its_bins_as_istp_does(pycdf, kind):
    resample(ramp(range(120)), "1min", method="mean").write("means.cdf", time_type=kind)
    half = {"cdf_tt2000": 30 * S, "cdf_epoch": 30e3, "cdf_epoch16": 30e12}[kind]
    with pycdf.CDF("means.cdf") as cdf:
        attrs = cdf["t"].attrs
        assert [cdf[attrs[f"DELTA_{side}_VAR"]][...] for side in ("MINUS", "PLUS")] == [half] * 2
        assert (attrs["BIN_LOCATION"], "DELTA_PLUS" in attrs) == (0.5, False)
    bins = BinnedTimeSeries.read("means.cdf")
    assert (bins.time_bin_start == at(0, 60)).all()
    assert (listed(bins.time_bin_size), len(bins.columns)) == ([60, 60], 3)


def test_files_of_means_join_and_stack_with_each_ones_bins():
    around_leap = Table({"t": tt.to_time(LEAP + np.arange(-100, 50) * S), "x": np.arange(150.0)})
    results = [
        resample(around_leap, "1min", method="mean"),
        resample(ramp(range(120)), "1min", method="mean"),
        resample(ramp(range(120, 140)), "10s", method="mean"),
    ]
    for number, result in enumerate(results):
        result.write(f"{number}.cdf")
    sizes = [60, 61, 60, 60, 60, 10, 10]
    for joined, wanted in (
        (TimeSeries.read(["0.cdf", "1.cdf", "2.cdf"]), sizes),
        (TimeSeries.read(["1.cdf", "2.cdf"]), sizes[3:]),
        (vstack(results[:2]), sizes[:5]),
    ):
        joined.write("joined.cdf", overwrite=True)
        assert listed(BinnedTimeSeries.read("joined.cdf").time_bin_size) == wanted
    with pytest.warns(UserWarning, match="differed between tables that were stacked"):
        means(vstack(results[1:], metadata_conflicts="silent"))


def test_files_that_name_their_widths_differently_lend_each_other_none(make_cdf):
    def file(second, *sides):
        time = ("TIME_TT2000", [START + second * S], dict.fromkeys(sides, "w"))
        return make_cdf({"t": time, "w": ("REAL8", [2.0], {"UNITS": "s"})}, name=f"{second}.cdf")

    paths = [file(0, "DELTA_PLUS_VAR"), file(10, "DELTA_PLUS_VAR", "DELTA_MINUS_VAR")]
    with pytest.warns(UserWarning, match="state their bin widths differently"):
        assert "DELTA_MINUS_VAR" not in TimeSeries.read(paths).time.info.meta


def test_a_mean_that_0_3_stored_keeps_its_bins():
    stored = pickle.loads((DATA / "stored_by_0.3.pkl").read_bytes())["means"]
    stored[:1].write("means.cdf")
    assert listed(BinnedTimeSeries.read("means.cdf").time_bin_size) == [1]
    unequal = target([0, 10], cdf_bin_sizes={60.0: True, 61.0: True})
    with pytest.warns(UserWarning, match="from bins whose widths the table does not hold"):
        means(unequal)


@pytest.mark.parametrize("method", ["linear", "nearest"])
@pytest.mark.parametrize(
    ("rows", "unmasked"),
    [
        ([0, 999], 2),
        ([0, 500, 999], 3),
        ([0, 1, 500, 999], 4),
        ([0, 3], 4),
        ([0, 333, 666, 999], 1000),
    ],
)
def test_only_a_column_that_is_slow_by_habit_is_bridged(method, rows, unmasked):
    table = ramp(range(1000))
    table["x"][~np.isin(np.arange(1000), rows)] = np.nan
    assert listed(resample(table, table, method=method)["x"]).count(None) == 1000 - unmasked


def test_a_long_cadence_with_no_method_warns_that_it_is_no_mean():
    table = ramp(range(1200))
    with pytest.warns(UserWarning, match="one value every 600 s from rows that are 1 s apart"):
        assert listed(resample(table, "10min")["x"]) == [300, 900]
    assert listed(resample(table, "10min", method="linear")["x"]) == [300, 900]
    assert len(resample(table, "2s")) == 600


@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_the_old_widths_stay_a_column_that_the_new_axis_does_not_name(shared):
    ions = TimeSeries.read(shared / EPD, time="EPOCH")
    means = resample(ions, "1h", method="mean")
    assert (means.colnames, "DELTA_PLUS_VAR" in means.time.info.meta) == (ions.colnames, False)
    exposure = resample(ions, "1h", method="mean", rules={"DELTA_EPOCH": "sum"})["DELTA_EPOCH"]
    assert np.nansum(exposure.unmasked) == 30 * len(ions) * u.s


def test_pieces_of_a_long_table_give_the_plain_means():
    rng = np.random.default_rng(0)
    table = ramp(np.sort(rng.integers(0, 50_000, 100_000)))
    table["x"][rng.random(len(table)) < 0.3] = np.nan
    starts, sizes = rng.integers(-100, 50_100, 300), rng.choice([1, 40, 30_000], 300)
    bins = BinnedTimeSeries(time_bin_start=at(*starts), time_bin_size=sizes * u.s)
    x = np.asarray(table["x"])
    inside = [x[(x >= a) & (x < b)] for a, b in zip(starts, starts + sizes, strict=True)]
    wanted = [rows.mean() if rows.size else None for rows in inside]
    for series in table, table[::-1]:
        assert listed(resample(series, bins, method="mean")["x"]) == wanted


@pytest.mark.parametrize("masked", [False, True])
def test_means_need_little_memory(masked):
    rng, size = np.random.default_rng(0), 10**6
    values = rng.random(size, np.float32) * 360 * u.deg
    values = Masked(values, mask=rng.random(size) < 0.1) if masked else values
    table = Table({"t": tt.to_time(START + np.arange(size) * (S // 16))})
    table["x"] = values
    resample(table[:9], "1min", method="mean")
    tracemalloc.start()
    resample(table, "1min", method="mean")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.3 * size * (16 + 4)


def test_a_mean_remembers_its_bins_when_it_is_used_as_to():
    table = ramp(range(100))
    means = resample(table, "10s", method="mean")
    means.write("means.ecsv")
    for to in means[[0, 1, 4, 9]], Table.read("means.ecsv")[[0, 1, 4, 9]]:
        assert listed(resample(table, to, method="mean")["x"]) == [4.5, 14.5, 44.5, 94.5]
    bins = BinnedTimeSeries(time_bin_start=at(0, 20), time_bin_size=[2, 6] * u.s)
    unequal = resample(table, bins, method="mean")
    again = resample(unequal, unequal, method="mean")
    assert listed(resample(table, again, method="mean")["x"]) == [0.5, 22.5]
    assert again.colnames == unequal.colnames == ["time", "x", "time_bin_minus", "time_bin_plus"]


@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_a_mean_onto_the_start_stamps_of_read_time_warns(shared, more):
    field = TimeSeries.read(shared / "mms1_fgm_brst_l2_20151016.cdf", time="Epoch")
    with pytest.warns(UserWarning, match="Give their whole table"):
        resample(field, tt.read_time(next(more.glob("mms1_fpi_brst*"))), method="mean")
    centred = tt.read_time(shared / "mms1_fgm_brst_l2_20151016.cdf", "Epoch")
    assert len(resample(field, centred, method="mean")) == len(field)


def test_a_second_interval_of_data_is_no_stray():
    table = ramp([*range(1000), *range(40_000, 40_050)])
    assert len(resample(table, "1s", method="mean")) == 40_050
    with pytest.raises(ValueError, match="lies far from most rows"):
        resample(table, "100us", method="mean")


@pytest.mark.parametrize("attrs", [{"BIN_LOCATION": 0}, {"DELTA_PLUS_VAR": "w"}])
def test_centres_are_the_same_in_a_long_table_in_any_order(attrs):
    rng = np.random.default_rng(0)
    table = ramp(np.cumsum(rng.choice([1, 2, 3, 40], 40_000, p=[0.3, 0.3, 0.3, 0.1])))
    table["w"] = rng.choice([0.5, 1], len(table)) * u.s
    table["t"].info.meta = attrs
    forwards, backwards = (resample(t, "3s", method="linear") for t in (table, table[::-1]))
    assert listed(forwards["x"]) == listed(backwards["x"])


def test_the_starts_of_bins_warn_as_bare_times_and_their_centres_do_not():
    target([0, 10], [4, 4]).write("bins.cdf")
    bins = BinnedTimeSeries.read("bins.cdf")
    assert listed(resample(ramp(range(20)), bins.time_bin_center)["x"]) == [2, 12]
    with pytest.warns(UserWarning, match="taken as instants"):
        resample(ramp(range(20)), bins.time_bin_start)
