"""A file does not pass for the data set that it was resampled from, or for another version."""

import pickle
from pathlib import Path

import astropy.units as u
import pytest
from astropy.table import QTable, vstack
from astropy.timeseries import TimeSeries
from series_support import at

import astropy_tt2000 as tt

TEAM = {"Logical_source": "sat_l2", "Logical_file_id": "sat_l2_v02", "Generated_by": "The team"}
MINE = {"Logical_source": "mylab_l3", "Generated_by": "My laboratory"}


def made(meta, *seconds):
    time = at(*seconds or (0, 30))
    return TimeSeries(time=time, data={"B": [4, 5] * u.nT}, meta=dict(meta))


def mean_of_file(meta=TEAM, *seconds):
    made(meta, *seconds).write("source.cdf", overwrite=True)
    return tt.resample(TimeSeries.read("source.cdf"), "1min", method="mean")


def through_ecsv(table):
    table.write("stored.ecsv")
    return QTable.read("stored.ecsv")


@pytest.mark.parametrize(
    "step",
    [
        lambda mean: mean,
        lambda mean: mean[:1]["time", "B"],
        lambda mean: vstack([mean, mean_of_file(TEAM, 60, 90)]),
        lambda mean: tt.resample(mean, "1h", method="mean"),
        lambda mean: pickle.loads(pickle.dumps(mean)),
        through_ecsv,
    ],
)
def test_a_mean_warns_until_it_has_an_identity_of_its_own(step):
    mean = step(mean_of_file())
    with pytest.warns(UserWarning, match="'Publish a derived product'") as caught:
        mean.write("mean.cdf")
    (message,) = [str(one.message) for one in caught if issubclass(one.category, UserWarning)]
    assert all(f"{name} = {value!r}" in message for name, value in TEAM.items())
    mean.meta["Logical_source"] = MINE["Logical_source"]
    with pytest.warns(UserWarning, match="its source's Generated_by = 'The team', so"):
        mean.write("mylab_l3_v01.cdf")
    mean.meta |= MINE
    mean.write("mylab_l3_v01.cdf", overwrite=True)
    meta = QTable.read("mylab_l3_v01.cdf").meta
    assert {name: meta[name] for name in TEAM} == MINE | {"Logical_file_id": "mylab_l3_v01"}


def test_the_page_that_the_warning_names_exists():
    page = Path(__file__).parents[3] / "docs" / "publishing.rst"
    assert page.read_text(encoding="utf-8").startswith("Publish a derived product\n")


def test_none_or_the_confirmation_ends_the_warning():
    mean = mean_of_file()
    mean.meta |= dict.fromkeys(TEAM)
    mean.write("anonymous.cdf")
    table = mean_of_file()
    with pytest.warns(UserWarning, match="true of this file too") as caught:
        table.write("mean.cdf")
    exec(str(caught[0].message).split("too, set ")[1].split(". See")[0])
    table.write("mean.cdf", overwrite=True)


def test_the_identity_is_that_of_the_file_and_not_of_the_user_or_the_target():
    tt.resample(made(MINE), mean_of_file(), method="mean").write("never_read.cdf")
    mean = mean_of_file()
    mean.meta |= MINE
    tt.resample(mean, "1h", method="mean").write("mylab_l3_v01.cdf")
    TimeSeries.read("source.cdf").write("copy.cdf")
    mean_of_file({"Generated_by": " "}).write("blank.cdf")


def test_clusters_name_and_several_entries_count():
    mean = mean_of_file({"DATASET_ID": "C1_CP", "Generated_by": ["One", "Two"]})
    with pytest.warns(UserWarning, match="DATASET_ID = 'C1_CP', Generated_by = 'One', .* = 'Two'"):
        mean.write("mean.cdf")


def test_means_of_files_with_different_ids_stack_with_no_conflict_in_their_times():
    days = [mean_of_file(TEAM | {"Logical_file_id": f"id{n}"}, n, n + 1) for n in (0, 60)]
    for day in days:
        del day.meta["Logical_file_id"]
    stacked = vstack(days, metadata_conflicts="error")
    stacked.meta |= MINE | {"Logical_file_id": "id60"}
    with pytest.warns(UserWarning, match="its source's Logical_file_id = 'id60', so"):
        stacked.write("mean.cdf")


@pytest.mark.parametrize("name", ["Data_version", "VERSION_NUMBER"])
@pytest.mark.parametrize("version", ["02", 2, "v7.1", 7.5])
def test_a_version_that_contradicts_the_name_warns(name, version):
    table = made({name: version})
    with pytest.warns(UserWarning, match=f"{name} = '{version}' contradicts .*'set_v07.cdf'"):
        table.write("set_v07.cdf")
    table.meta[name] = "07"
    table.write("set_v07.cdf", overwrite=True)


@pytest.mark.parametrize(
    ("version", "file"),
    [(7, "a_V07.cdf"), ("7.0.0", "a_v7.cdf"), (" ", "a_v7.cdf"), ([], "a_v7.cdf"), ("2", "a.cdf")],
)
def test_a_version_that_agrees_or_is_absent_does_not(version, file):
    made({"Data_version": version}).write(file)
    assert len(TimeSeries.read(file)) == 2
