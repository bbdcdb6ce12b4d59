import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from series_support import START, at, listed
from support import S
from two_spectra import (
    ENERGIES,
    LABELS,
    energies_in_export,
    instrument,
    labels_in_export,
    written_and_read,
)

import astropy_tt2000 as tt
from astropy_tt2000 import DoubtfulDataWarning, DoubtfulTimeWarning, combine, resample


def series(times, meta=None, **columns):
    return TimeSeries(time=at(*times), data=columns, meta=meta)


def test_the_first_table_keeps_its_rows_and_values():
    first = Table({"t": at(2, 0, 2), "count": MaskedColumn([2**60 + 1, 5, 7], mask=[0, 1, 0])})
    first["count"].unit, first["x"] = "ct", [1.0, np.nan, 3]
    result = combine([first, series([0, 4], y=[0.0, 8])])
    assert type(result) is TimeSeries
    assert tt.to_tt2000(result.time).tolist() == [START + 2 * S, START, START + 2 * S]
    assert listed(result["count"]) == [2**60 + 1, None, 7]
    np.testing.assert_array_equal(result["x"], [1, np.nan, 3])
    assert result["y"].tolist() == [4, 0, 4]
    result["x"][0] = 0
    assert first["x"][0] == 1


@pytest.mark.parametrize("cls", [TimeSeries, BinnedTimeSeries])
def test_the_result_has_the_bins_of_the_first_table(cls):
    bins = BinnedTimeSeries(time_bin_start=at(0, 10), time_bin_size=[4, 10] * u.s)
    bins["x"] = [1.0, 2]
    bins.write("bins.cdf")
    fine = series(range(20), y=np.arange(20.0))
    fine["width"] = np.full(20, 0.2) * u.s
    fine.time.info.meta = {"DELTA_PLUS_VAR": "width"}
    result = combine({"a": cls.read("bins.cdf"), "b": fine}, method="mean")
    assert (result["a_x"].tolist(), result["b_y"].tolist()) == ([1, 2], [1.5, 14.5])
    result.write("both.cdf")
    assert BinnedTimeSeries.read("both.cdf").time_bin_size.value.tolist() == [4, 10]


@pytest.mark.parametrize("method", ["mean", "linear", "nearest"])
@pytest.mark.filterwarnings("ignore::astropy_tt2000.DoubtfulDataWarning")
def test_each_column_of_two_missions_equals_what_resample_gives(shared, method):
    tables = list(map(TimeSeries.read, sorted(shared.with_name("two_instruments").glob("*.cdf"))))
    for to in "7min", tables[1], None:
        result = combine(tables, to, method=method)
        for table in tables[to is None :]:
            alone = resample(table, tables[0] if to is None else to, method=method)
            rows = np.isin(tt.to_tt2000(result.time), tt.to_tt2000(alone.time))
            for name in alone.meta["cdf_rules"]:
                assert listed(result[name][rows]) == listed(alone[name])
                assert result.meta["cdf_rules"][name] == alone.meta["cdf_rules"][name]


def test_a_cadence_covers_all_tables_and_the_options_are_passed_on():
    a, b = series([10, 11, 20], x=[1.0, 2, 3]), series([0, 19, 39], x=[4.0, 5, 6])
    options = {"method": "mean", "min_count": 2, "masked": False}
    result = combine({"a": a, "b": b}, "10s", rules={"b_x": "count"}, **options)
    np.testing.assert_array_equal(result["a_x"], [np.nan, 1.5, np.nan, np.nan])
    assert result["b_x"].tolist() == [1, 1, 0, 1]
    assert listed(combine({"a": a, "b": b}, max_gap="19s")["b_x"])[2] is None
    with pytest.raises(ValueError, match=r"rules: no column 'x'.*'a_x' or 'b_x'|'b_x' or 'a_x'"):
        combine({"a": a, "b": b}, "10s", method="mean", rules={"x": "max"})
    with pytest.warns(DoubtfulDataWarning, match="rules names 'a_x' of the first table"):
        combine({"a": a, "b": b}, method="mean", rules={"a_x": "max"})


def test_widths_that_the_first_table_lacks_stay_missing():
    first = series([0, 10, 20], dt=[1, np.nan, 2] * u.s)
    first.time.info.meta = {"DELTA_MINUS_VAR": "dt", "DELTA_PLUS_VAR": "dt"}
    other = series([0, 20], y=[1.0, 2])
    result = written_and_read(combine([first, other]))
    assert listed(result["time_bin_plus"]) == [S, None, 2 * S]
    with pytest.warns(DoubtfulDataWarning, match="the bin width is missing or 0 in 1 of 3 rows"):
        resample(other, result, method="mean")


def test_shifted_spectra_do_not_take_the_unshifted_energies():
    table = instrument("ions", varying=True)
    table["late"] = resample(tt.shift(table, "1 s"), table, method="nearest")["flux"]
    with pytest.warns(DoubtfulDataWarning, match=r"\['late'\] has no coordinate.*left behind"):
        tt.to_dataset(table)


def test_a_column_named_time_gets_an_underscore():
    first = QTable({"Epoch": at(0, 1), "time": [5, 6] * u.s})
    assert combine([first, series([0, 1], y=[1.0, 2])]).colnames == ["time", "time_", "y"]


def test_a_doubt_names_its_table_and_the_new_name():
    tables = {"a": series([0, 1], x=[1.0, 2]), "omni": series([0, 1], Kp=[7, 40])}
    with pytest.warns(DoubtfulDataWarning, match=r"tables\['omni'\]\['Kp'\].*rules=\{'omni_Kp'"):
        combine(tables, "1min", method="mean")


@pytest.mark.parametrize(
    ("tables", "error", "words"),
    [
        ([series([0], B=[1])] * 2, ValueError, r"tables\[0\] and tables\[1\] clash.*'B'.*mapping"),
        ({"a": series([0], b_c=[1]), "a_b": series([0], c=[1])}, ValueError, "named 'a_b_c'"),
        (series([0], B=[1]), TypeError, "tables must be a list of tables"),
        ([], ValueError, "tables is empty"),
        ([series([0], B=[1]), "b.cdf"], TypeError, r"tables\[1\] must be an Astropy table"),
        ({"a": Table({"x": [1]})}, ValueError, r"tables\['a'\] has no time axis"),
    ],
)
def test_bad_tables_are_refused_by_name(tables, error, words):
    with pytest.raises(error, match=words):
        combine(tables)


def as_mean(table):
    return resample(table, "20s", method="mean")


def nested(table):
    return combine([table, series([0, 39], other=[1.0, 2])], "2s", method="mean")


@pytest.mark.parametrize("then", [QTable, as_mean, nested, written_and_read])
@pytest.mark.parametrize("varying", [False, True])
@pytest.mark.parametrize("to", [None, "2s"])
def test_labels_energies_and_error_bars_follow_their_columns(then, varying, to):
    tables = {name: instrument(name, varying=varying) for name in LABELS}
    for table in tables.values():
        table["some"] = table["flux"][:, [0, 5]]
    result = then(combine(tables, to, method="mean"))
    for name in LABELS:
        assert labels_in_export(result, f"{name}_V") == LABELS[name]
        assert energies_in_export(result, f"{name}_flux") == ENERGIES[name].tolist()
        assert energies_in_export(result, f"{name}_some") == ENERGIES[name][[0, 5]].tolist()
        whole = resample(result, "1h", method="mean")[f"{name}_sigma"]
        assert whole[0] == pytest.approx(len(name) / 10 / 40**0.5)


def test_in_a_list_constants_that_clash_get_numbers_and_can_be_replaced():
    ions, electrons = instrument("ions"), instrument("electrons", variables=["V"])
    electrons.rename_column("V", "J")
    result = combine([ions, electrons])
    assert labels_in_export(result, "J") == LABELS["electrons"]
    result.meta["cdf_constants"]["labels_2"] = ["a", "b", "c"]
    assert (labels_in_export(result, "V"), labels_in_export(result, "J")) == (
        LABELS["ions"],
        ["a", "b", "c"],
    )


def test_a_pointer_that_dangled_does_not_find_another_tables_column():
    lone = series([0, 39], spectrum=np.ones((2, 8)))
    lone["spectrum"].info.meta = {"DEPEND_1": "energy"}
    result = combine([instrument("ions", varying=True), lone])
    assert tt.to_dataset(result)["spectrum"].dims == ("time", "index_8")


def test_a_local_time_still_wraps_under_its_new_name():
    result = combine({"a": series([0, 1], MLT=[23.0, 3])})
    assert resample(result, "1min", method="mean")["a_MLT"].tolist() == pytest.approx([1])


def test_global_attributes():
    shared = {"Project": "ISTP", "Time_resolution": "1 s", "Logical_source": "same"}
    a = series([0], x=[1], meta=shared | {"Logical_file_id": ["a_1", "a_2"], "PI_name": "A"})
    b = series([0], y=[1], meta=shared | {"PI_name": "B", "RULES_OF_USE": ["Ask", "first"]})
    a.meta |= {"Acknowledgement": "Thank A", "Rules_of_use": " "}
    b.meta |= {"Acknowledgment": "Thank B"}
    result = combine([combine([a, b]), series([0], z=[1], meta={"PROJECT": "ISTP"})])
    assert {key: value for key, value in result.meta.items() if not key.startswith("cdf_")} == {
        "Project": "ISTP",
        "Parents": ["CDF>a_1", "CDF>a_2", "CDF>same"],
        "Acknowledgement": ["Thank A", "Thank B"],
        "Rules_of_use": ["Ask", "first"],
    }


def test_parents_has_every_file_of_a_joined_table():
    files = sorted(tt.sample_folder().glob("beta_*.cdf"))
    parents = combine([TimeSeries.read(files, format="cdf")]).meta["Parents"]
    assert parents == [f"CDF>{path.stem}" for path in files]


def test_the_result_is_written_in_silence_unless_it_takes_a_sources_name():
    result = combine({name: instrument(name) for name in LABELS})
    result.write("both.cdf")
    result.meta["Logical_source"] = "electrons"
    with pytest.warns(DoubtfulDataWarning, match="would pass for that data set"):
        result.write("false.cdf")


def test_tables_that_do_not_overlap_give_both_spans():
    early, late = series([0, 1], x=[1.0, 2]), series([60, 61], y=[1.0, 2])
    spans = (
        r"tables\[0\] runs from \S+00:00:00\S+ to \S+00:00:01.*tables\[1\] runs from \S+00:01:00"
    )
    with pytest.warns(DoubtfulTimeWarning, match=spans):
        assert listed(combine([early, late])["y"]) == [None, None]
    hour = BinnedTimeSeries(time_bin_start=at(0), time_bin_size=1 * u.h, data={"z": [5.0]})
    assert combine([late, hour], method="nearest")["z"].tolist() == [5, 5]
