"""The same result, or a warning: other columns, other bins and fill elsewhere must not matter."""

import math
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, Table, vstack
from astropy.timeseries import TimeSeries
from hypothesis import given, settings
from hypothesis import strategies as st
from series_support import at, listed
from shared_files import CLUSTER_FGM, SOUND_FILES

import astropy_tt2000 as tt

FILES = [path for path in SOUND_FILES if path.parent.name != "made"]
every_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem[:30])
EPT = "solo_L2_epd-ept-north-rates_20200603_V02.cdf"


def heard(function, *args, **kwargs):
    """A function's result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*args, **kwargs), "\n".join(str(one.message) for one in caught)


def means(table, to="1min", **rules):
    return tt.resample(table, to, method="mean", rules=rules)


def same(one, other):
    if one.info.dtype.kind != "f":
        return np.array_equal(one, other)
    return np.array_equal(np.asarray(one), np.asarray(other), equal_nan=True)


def series_in(path):
    """Up to 300 rows of each time axis, with a cadence that gives about five bins."""
    for axis in dict.fromkeys(filter(None, tt.contents(path)["axis"].tolist())):
        series, _ = heard(TimeSeries.read, path, time=axis, drop_missing=True)
        series = series[:300]
        span = (series.time.max() - series.time.min()).sec if len(series) > 5 else 0
        if 0 < span < 1e8:
            yield series, math.ceil(span / 4) * u.s


@every_file
@pytest.mark.parametrize("method", ["mean", "linear"])
def test_the_recorded_rules_give_the_same_numbers_and_settle_each_doubt(path, method):
    for series, cadence in series_in(path):
        first, _ = heard(tt.resample, series, cadence, method=method)
        rules = first.meta["cdf_rules"]
        again, text = heard(tt.resample, series, cadence, method=method, rules=rules)
        assert list(rules) == list(first.meta["cdf_rule_reasons"])
        assert again.meta["cdf_rules"] == rules
        assert "rules=" not in text
        assert [name for name in rules if not same(first[name], again[name])] == []


@every_file
def test_a_column_alone_gets_the_same_numbers_or_a_warning(path):
    for series, cadence in series_in(path):
        whole, _ = heard(means, series, cadence)
        widths = [v for k, v in series.time.info.meta.items() if k.startswith("DELTA_")]
        for name in list(whole.meta["cdf_rules"])[:25]:
            names = dict.fromkeys(["time", name, *(w for w in widths if str(w) in series.colnames)])
            alone, text = heard(means, series[list(names)], cadence)
            assert same(alone[name], whole[name]) or repr(name) in text, name


@every_file
def test_a_bin_alone_gets_the_same_numbers_or_a_warning(path):
    for series, _ in series_in(path):
        part = series[len(series) // 2 :][:40]
        bins, _ = heard(means, part, max((part.time[-1] - part.time[0]).sec // 4, 1) * u.s)
        if len(inner := bins[1:-1]):
            (whole, text), (alone, more) = heard(means, series, inner), heard(means, part, inner)
            for name in whole.meta["cdf_rules"]:
                assert same(alone[name], whole[name]) or repr(name) in text + more, name


ANGLES = st.lists(st.sampled_from([-179, -1, 0, 1, 90, 181, 359, 370, 720, np.nan, np.inf]))


@settings(max_examples=60)
@given(
    inside=ANGLES.filter(len),
    outside=ANGLES,
    unit=st.sampled_from(["deg", "nT", None]),
    meta=st.sampled_from([{}, {"AVG_TYPE": "angle_degrees"}, {"AVG_TYPE": "RMS"}]),
    rule=st.sampled_from([None, "median"]),
)
def test_rows_of_other_bins_never_change_a_bin(inside, outside, unit, meta, rule):
    def first_bin(others):
        values = np.array(inside[:50] + others, float)
        times = at(*range(len(inside[:50])), *range(60, 60 + len(others)))
        table = Table({"t": times, "x": Column(values, unit=unit, meta=meta)})
        return listed(heard(means, table, **({"x": rule} if rule else {}))[0]["x"])[0]

    assert first_bin(outside) == first_bin([])


def test_an_overshoot_in_another_bin_does_not_stop_the_wrap():
    table = Table({"t": at(0, 1, 60), "x": [359, 1, 370] * u.deg})
    assert listed(means(table)["x"]) == [0, 370]


def test_cumulative_angles_warn_only_if_some_were_wrapped():
    table = Table({"t": at(0, 1, 2, 3, 4), "x": [0, 200, 400, 600, 800] * u.deg})
    assert listed(means(table)["x"]) == [400]
    with pytest.warns(UserWarning, match="spans more than a full turn.*'standard'"):
        tt.resample(table, at(0.5))
    assert listed(tt.resample(table, at(0.5), rules={"x": "standard"})["x"]) == [100]


@pytest.mark.parametrize("cls", [Table, TimeSeries])
@pytest.mark.parametrize("keeps_parents", [True, False])
@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_the_same_slices_of_data_and_errors_are_still_linked(shared, cls, keeps_parents):
    table = cls.read(shared / EPT, time="EPOCH")
    wanted = listed(means(table, "1d")["Ion_Uncertainty"][:, 3])
    table["p"], table["dp"] = table["Ion_Flux"][:, 3], table["Ion_Uncertainty"][:, 3]
    if not keeps_parents:
        table.remove_columns(["Ion_Flux", "Ion_Uncertainty"])
    assert listed(means(table, "1d")["dp"]) == wanted
    assert wanted[0] == pytest.approx(7.4, abs=0.05)

    table["dp"] = cls.read(shared / EPT, time="EPOCH")["Ion_Uncertainty"][:, 4]
    table = table[[name for name in table.colnames if not name.startswith("Ion_")]]
    with pytest.warns(UserWarning, match=r"series\['dp'\] seems to be an uncertainty"):
        assert means(table, "1d").meta["cdf_rules"]["dp"] == "standard"


def test_error_bars_read_without_their_data_warn_whatever_their_name():
    table = Table({"t": at(0, 1), "x": Column([1.0, 2], meta={"DELTA_PLUS_VAR": "d"})})
    table["d"] = [3.0, 4]
    table.write("errors.cdf")
    with pytest.warns(UserWarning, match=r"series\['d'\] seems to be an uncertainty"):
        assert listed(means(Table.read("errors.cdf", variables=["d"]))["d"]) == [3.5]


@pytest.fixture
def logs():
    """Read a file with AVG_TYPE "log" on a scalar and on a vector, with or without a fill."""

    def read(has_fill=False, start=0):
        values = np.append(np.resize([0.0, 2], 40), np.nan if has_fill else 1)
        table = Table({"t": at(*range(start, start + 40), start + 60)})
        for name, data in {"lg": values, "lgs": np.column_stack([values, values + 1])}.items():
            table[name] = MaskedColumn(data, mask=np.isnan(data), meta={"AVG_TYPE": "log"})
        table.write("logs.cdf", overwrite=True)
        return Table.read("logs.cdf")

    return read


@pytest.mark.parametrize("has_fill", [True, False])
def test_a_computed_column_never_gets_its_parents_rule(logs, has_fill):
    table = logs(has_fill)
    table["x"] = 10 ** table["lg"]
    assert listed(means(table)["x"])[0] == 50.5
    del table["lg"]
    result, text = heard(means, table)
    assert listed(result["x"])[0] == 50.5
    assert ("has AVG_TYPE = 'log' from" in text) == ("AVG_TYPE" in table["x"].meta)
    table["x"].meta["cdf_describes"] = None
    assert listed(means(table)["x"])[0] == 50.5


def test_a_column_computed_under_its_own_name_keeps_its_rule_with_a_warning(logs):
    table = logs()
    table["lg"] += 1
    with pytest.warns(UserWarning, match="may have been changed since. It gets the rule 'log'"):
        assert listed(means(table)["lg"])[0] == pytest.approx(math.log10(505))


@pytest.mark.parametrize("step", ["none", "ecsv", "vstack", "means"])
def test_a_renamed_column_and_a_slice_keep_their_rule_in_silence(logs, step):
    table = vstack([logs(start=-120), logs()])[41:] if step == "vstack" else logs()
    table.rename_column("lg", "renamed")
    table["second"] = table["lgs"][:, 1]
    del table["lgs"]
    if step == "ecsv":
        table.write("logs.ecsv")
        table = Table.read("logs.ecsv")
    result = means(means(table, "2s") if step == "means" else table)
    found = [listed(result[name])[0] for name in ("renamed", "second")]
    assert found == pytest.approx([math.log10(50.5), math.log10(505)])


def test_without_its_sample_rows_a_renamed_column_is_in_doubt(logs):
    table = logs()[:2]
    assert listed(means(table)["lg"]) == pytest.approx([math.log10(50.5)])
    table.rename_column("lg", "x")
    with pytest.warns(UserWarning, match=r"series\['x'\] has AVG_TYPE = 'log' from"):
        means(table)


@pytest.fixture
def alpha():
    return TimeSeries.read(tt.sample_folder() / "alpha_*.cdf", format="cdf")


def legend_of(table, name):
    (axes,) = tt.plot(table, columns=[name]).axes
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.mark.parametrize("name", ["B", "new"])
@pytest.mark.parametrize("parent", ["kept", "dropped"])
@pytest.mark.parametrize("part", [np.s_[::-1], np.s_[:2], [2, 0]], ids=str)
@pytest.mark.parametrize("step", [lambda table: table, means], ids=["rows", "means"])
def test_a_slice_is_labelled_by_its_own_components(alpha, name, parent, part, step):
    labels = np.array(legend_of(alpha, "B"))
    alpha[name] = alpha["B"][:, part]
    table = step(alpha if parent == "kept" else alpha["time", name])
    assert legend_of(table, name) == labels[part].tolist()
    assert not any(
        label in column for column in tt.to_dataframe(table["time", name]) for label in labels
    )


def test_a_computed_vector_does_not_take_its_parents_labels_in_silence(alpha):
    alpha["new"] = 2 * alpha["B"][:, ::-1]
    assert legend_of(alpha, "new") == ["0", "1", "2"]
    for step in tt.plot, tt.to_dataframe, tt.to_dataset:
        with pytest.warns(UserWarning, match="'new' still has the CDF attributes of variable 'B'"):
            step(alpha["time", "new"])


def test_a_renamed_vector_keeps_its_labels_in_silence(alpha):
    labels = legend_of(alpha, "B")
    alpha.rename_column("B", "field")
    alpha["field"] = alpha["field"].to(u.T)
    assert legend_of(alpha, "field") == legend_of(means(alpha), "field") == labels


def test_a_reversed_spectrum_is_not_put_on_the_old_energies_in_silence():
    beta = TimeSeries.read(tt.sample_folder() / "beta_*.cdf", format="cdf")
    beta["new"] = beta["flux"][:, ::-1]
    assert "energy" not in tt.to_dataset(beta["time", "new"])["new"].dims
    with pytest.warns(UserWarning, match="'new' is drawn by channel number"):
        tt.plot(beta, columns=["new"])
    beta["flux"] = beta["new"]
    with pytest.warns(UserWarning, match="channels of 'flux' are in another order.* DEPEND_1"):
        tt.to_dataset(beta)
    beta["flux"].info.meta["cdf_describes"] = "flux"
    assert "energy" in tt.to_dataset(beta)["flux"].dims


@pytest.mark.usefixtures("shared")
def test_a_reversed_vector_of_cluster_is_not_written_with_its_old_labels():
    name = "B_vec_xyz_gse__C1_CP_FGM_FULL"
    table = TimeSeries.read(CLUSTER_FGM, variables=[name])
    assert "LABEL_1" in table[name].info.meta
    table[name] = table[name][:, ::-1]
    table.write("reversed.cdf")
    assert not {"LABEL_1", "LABL_PTR_1"} & set(Table.read("reversed.cdf")[name].meta)


def test_a_reversed_slice_of_a_sparse_spectrum_loses_its_energies_without_its_parent(shared):
    table = TimeSeries.read(shared / "elb_l2_epdef_20210914_v01.cdf", time="elb_pef_hs_time")
    flux = table["elb_pef_hs_Epat_nflux"]
    table["same"], table["reversed"] = flux[:, 4], flux[:, 4, ::-1]
    del table["elb_pef_hs_Epat_nflux"]
    dataset = tt.to_dataset(table)
    assert "elb_pef_energies_mean" in set(dataset["same"].dims) - set(dataset["reversed"].dims)


@pytest.mark.parametrize("rows", [np.s_[3700:3940], np.s_[::2], np.s_[1::7]], ids=str)
def test_a_reversed_vector_is_known_in_a_part_of_its_rows(alpha, rows):
    labels = legend_of(alpha, "B")
    alpha["B"] = alpha["B"][:, ::-1].to(u.pT)
    assert legend_of(alpha[rows], "B") == labels[::-1]


@pytest.mark.parametrize("value", [np.nan, 5])
@pytest.mark.parametrize("keeps_parent", [True, False])
def test_editing_a_few_rows_does_not_change_the_rule_of_a_slice(logs, value, keeps_parent):
    table = logs()
    table["x"] = table["lgs"][:, 0]
    table["x"][2::5] = value
    if not keeps_parent:
        del table["lgs"]
    assert listed(means(table, "2s")["x"])[0] == pytest.approx(math.log10(50.5))


def test_a_sample_of_zeros_does_not_prove_that_values_are_unchanged():
    values = np.zeros(400)
    values[1] = 2
    Table({"t": at(*range(400)), "lg": Column(values, meta={"AVG_TYPE": "log"})}).write("lg.cdf")
    table = Table.read("lg.cdf")
    table["x"] = 2 * table["lg"]
    assert listed(heard(means, table, "2s")[0]["x"])[0] == 2


@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_slices_stay_linked_through_a_change_of_unit_and_a_mean(shared):
    table = TimeSeries.read(shared / EPT, time="EPOCH")
    wanted = listed(means(means(table), "1d")["Ion_Uncertainty"][:, 3])[0]
    for name, parent in ("p", "Ion_Flux"), ("dp", "Ion_Uncertainty"):
        table[name] = table[parent][:, 3].to("1/(keV s sr cm2)")
    found = means(means(table["time", "DELTA_EPOCH", "p", "dp"]), "1d")["dp"]
    assert listed(found)[0] == pytest.approx(wanted / 1000)
