"""The date in an ISTP name against the rows, in the writer and in ``tt2000 check``."""

import datetime
import json
import shutil
import warnings

import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from support import KINDS

import astropy_tt2000 as tt
from astropy_tt2000._cli.main import main
from astropy_tt2000._files.audit import audit_file

A_DAY = ("2020-03-02T00:00", "2020-03-02T23:59")
FITTING = {
    "a day": ("20200302", *A_DAY),
    "a start before midnight": ("20200302", "2020-03-01T23:20", "2020-03-02T23:19"),
    "an end after midnight": ("20200302", "2020-03-02T00:30", "2020-03-03T00:30"),
    "the last minute": ("20200302", "2020-03-02T23:59", "2020-03-02T23:59:59"),
    "a leap second": ("20161231", "2016-12-31T23:59:60", "2016-12-31T23:59:60.5"),
    "an orbit, by its start": ("20200302", "2020-03-02T23:50", "2020-03-03T13:00"),
    "a day, by its start": ("20200302T235000", "2020-03-02T23:50", "2020-03-03T23:50"),
    "a burst just after its name": ("20200302235959", "2020-03-03T00:00", "2020-03-03T00:02"),
    "a week": ("20200302", "2020-03-02T23:50", "2020-03-09T00:00"),
    "a month with a late start": ("20200301", "2020-03-20T00:00", "2020-03-31T23:00"),
    "a year with a late start": ("20200101", "2020-07-20T00:00", "2020-12-31T23:00"),
    "a month by its name": ("202003", *A_DAY),
    "a year by its name": ("2020", *A_DAY),
    "a master": ("00000000", *A_DAY),
    "a number that is no date": ("12345678", *A_DAY),
    "two dates": ("20200215_20200315", *A_DAY),
}
MISFITTING = {
    "the day before": ("20200301", *A_DAY),
    "the day after": ("20200303", *A_DAY),
    "another year": ("20190302", *A_DAY),
    "the first of the year": ("20200101", *A_DAY),
    "only its last row": ("20200303", "2020-03-02T00:00", "2020-03-03T00:00"),
    "only its first row": ("20200304", "2020-03-04T23:59", "2020-03-05T23:58"),
    "an hour of the day before": ("20200303", "2020-03-02T23:00", "2020-03-02T23:59"),
    "an hour of the day after": ("20200303120000", "2020-03-04T00:00", "2020-03-04T01:00"),
    "the month before": ("20200201", "2020-03-01T00:00", "2020-03-31T23:00"),
    "the month after": ("20200401", "2020-03-01T00:00", "2020-03-31T23:00"),
    "the year before": ("20190101", "2020-01-01T00:00", "2020-12-31T23:00"),
}


def complaints(table, name, **options):
    """What the writer warns of, and the problems that ``check`` finds in the file as a whole."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table.write(name, **options)
    assert all(warning.category is tt.DoubtfulDataWarning for warning in caught)
    return [str(warning.message) for warning in caught], audit_file(name).problems


def rows(*times):
    return Table({"Epoch": tt.to_time(list(times)), "x": np.arange(len(times))})


@pytest.mark.parametrize(("date", "first", "last"), FITTING.values(), ids=FITTING)
def test_a_true_name_is_not_reported(date, first, last):
    assert complaints(rows(first, last), f"lab_l2_mag_{date}_v01.cdf") == ([], [])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("date", "first", "last"), MISFITTING.values(), ids=MISFITTING)
def test_the_writer_and_the_check_report_a_false_name_alike(date, first, last, kind):
    name = f"lab_l2_mag_{date}_v01.cdf"
    (warning,), problems = complaints(rows(first, last), name, time_type=kind)
    day = f"{date[:4]}-{date[4:6]}-{date[6:8]}"
    expected = f"the date in its name is {day}, but its times run from {first} to {last} UTC"
    assert problems == [expected]
    assert warning.startswith(f"'{name}': {expected}")


@pytest.mark.parametrize("name", ["run_20261225.cdf", "20261225_v01/mag_v01.cdf"])
def test_a_date_outside_an_istp_name_is_not_judged(name, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    assert complaints(rows(*A_DAY), str(tmp_path / name)) == ([], [])


def test_missing_times_are_not_rows():
    table = rows(*A_DAY, "2020-03-05")
    table["Epoch"][2] = np.ma.masked
    warned, problems = complaints(table, "lab_l2_mag_20200305_v01.cdf")
    assert len(warned) == len(problems) == 1
    assert complaints(table[2:], "lab_l2_mag_20200306_v01.cdf") == ([], [])
    assert complaints(table[:0], "lab_l2_mag_20200307_v01.cdf") == ([], [])


def test_a_constant_time_does_not_excuse_a_false_name(pycdf):
    with pycdf.CDF("lab_l2_mag_20200305_v01.cdf", "") as cdf:
        cdf["Epoch"] = [datetime.datetime.fromisoformat(text) for text in A_DAY]
        cdf.new("calibrated", datetime.datetime(2020, 3, 5, 12), recVary=False)
    assert len(audit_file("lab_l2_mag_20200305_v01.cdf").problems) == 1


def test_the_date_is_that_of_utc():
    table = Table({"Epoch": Time(["2020-03-03T00:00:30"], scale="tt")})
    assert complaints(table, "lab_l2_mag_20200302_v01.cdf") == ([], [])


def test_the_command_counts_a_false_name_as_a_problem(capsys):
    sample = tt.sample_folder() / "alpha_l2_mag_20161231233000_v01.cdf"
    shutil.copy(sample, "alpha_l2_mag_20170101_V01.CDF")
    assert main(["check", "--json", "alpha_l2_mag_20170101_V01.CDF"]) == 1
    assert json.loads(capsys.readouterr().out)["problems"] == 1


def test_no_mission_file_is_reported_under_its_own_name(shared):
    paths = sorted(shared.parent.glob("*/*.cdf"))
    assert len(paths) > 18
    assert [path.name for path in paths if audit_file(str(path)).problems] == []


@pytest.mark.parametrize(
    ("name", "true", "false"),
    [
        ("thg_l1_ast_gako_{}_v01.cdf", 20110505, 20110504),  # Its times count from 1970.
        ("solo_L2_epd-ept-north-rates_{}_V02.cdf", 20200603, 20200604),  # It ends after midnight.
        ("omni_coho1hr_merged_mag_plasma_{}_v01.cdf", 20240901, 20240801),
    ],
)
def test_a_mission_file_is_reported_under_another_date(shared, name, true, false):
    (problem,) = audit_file(shutil.copy(shared / name.format(true), name.format(false))).problems
    assert problem.startswith("the date in its name")
