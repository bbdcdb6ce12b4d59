import copy
import copyreg
import pickle
from pathlib import Path

import astropy
import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, join, vstack
from astropy.time import Time
from astropy.timeseries import TimeSeries, aggregate_downsample
from astropy.utils import minversion
from astropy.utils.masked import Masked
from support import DATA, FILL, KINDS, LEAP, S, python

import astropy_tt2000 as tt

VALUES = {
    "cdf_tt2000": [LEAP + 5 * S + 1, FILL, LEAP + 3],
    "cdf_epoch": [63650426405000.0078125, -1e31, 63650426400000.5],
    "cdf_epoch16": [63650426405 + 1000j, -1e31 - 1e31j, 63650426400 + 123456789000j],
}


@pytest.fixture(params=KINDS)
def time(request):
    return Time(VALUES[request.param], format=request.param)


def assert_holds(time, rows, kind=None):
    kind = kind or time.format
    assert np.asarray(time.to_value(kind)).tolist() == [VALUES[kind][row] for row in rows]
    assert time.mask.tolist() == [row == 1 for row in rows]


def test_slicing_copying_and_sorting(time):
    assert_holds(time[::-1], [2, 1, 0])
    assert_holds(copy.deepcopy(time), [0, 1, 2])
    assert_holds(time.sort(), [2, 0, 1])
    assert_holds(Time(list(time)), [0, 1, 2])
    assert_holds(Time(list(time), format=time.format), [0, 1, 2])


def test_item_assignment(time):
    time[1] = VALUES[time.format][0]
    time[0] = time[2]
    time[2] = np.ma.masked
    assert_holds(time, [2, 0, 1])


def test_arithmetic(time):
    assert_holds(time + 400 * u.day - 400 * u.day, [0, 1, 2])


def test_setting_the_format(time):
    kind, time.format = time.format, "isot"
    time.format = kind
    assert_holds(time, [0, 1, 2])


def test_pickle_opens_in_a_process_that_has_not_imported_the_package(time):
    Path("time.pkl").write_bytes(pickle.dumps(time))
    code = (
        "import pickle, pathlib, numpy; t = pickle.loads(pathlib.Path('time.pkl').read_bytes())\n"
    )
    assert python(code + "print(numpy.asarray(t.value).tolist())") == str(VALUES[time.format])


def test_a_time_series_with_masks_survives_pickling(time):
    series = TimeSeries(
        time=time.replicate("isot"), data={"B": Masked([1, 2, 3] * u.nT, [0, 0, 1])}
    )
    series["B"].info.meta = {"CATDESC": "field"}
    back = pickle.loads(pickle.dumps(series))
    assert_holds(back.time, [0, 1, 2], time.format)
    assert (back["B"].unit, back["B"].mask.tolist()) == (u.nT, [False, False, True])
    assert back["B"].info.meta == {"CATDESC": "field"}


def through_a_worker(value, imports):
    """What comes back from a process that loads a pickle and pickles it again."""
    Path("job.pkl").write_bytes(pickle.dumps(value))
    code = f"import pickle, pathlib, {imports}; job = pathlib.Path('job.pkl')\n"
    python(code + "job.write_bytes(pickle.dumps(pickle.loads(job.read_bytes())))")
    return pickle.loads(Path("job.pkl").read_bytes())


def test_a_mask_survives_a_worker_that_imports_the_package():
    back = through_a_worker(tt.to_time([LEAP, FILL]).replicate("isot"), "astropy_tt2000")
    assert np.asarray(tt.to_tt2000(back)).tolist() == [LEAP, FILL]


def test_a_time_that_lost_its_mask_in_a_worker_is_refused():
    time = tt.to_time([LEAP, FILL]).replicate("isot")
    utc, tdb, missing = through_a_worker([time, time.tdb, time[1]], "astropy")
    calls = [tt.encode, tt.to_tt2000, tt.to_time, tt.to_datetime64, tt.to_unix, tt.cross_check]
    for broken in utc, tdb, missing, [missing], pickle.loads(pickle.dumps(utc)):
        for call in calls:
            with pytest.raises(ValueError, match=r"Time has lost its mask.* import the package"):
                call(broken)


@pytest.mark.parametrize("plain", [np.arange(2.0), np.arange(2.0) * u.nT])
def test_a_pickle_loses_nothing_of_other_peoples_masked_arrays(plain):
    array = Masked(plain, [False, True])
    array.origin, array.info.name, array.info.serialize_method["ecsv"] = "mine", "B", "data_mask"
    Path("array.pkl").write_bytes(pickle.dumps(array))
    code = "import pickle, pathlib, sys; a = pickle.loads(pathlib.Path('array.pkl').read_bytes())\n"
    code += "print(a, a.origin, a.info.name, a.info.serialize_method['ecsv'],"
    code += "'astropy_tt2000' in sys.modules)"
    assert python(code) == f"{array} mine B data_mask False"


def test_astropy_pickles_a_masked_quantity_itself_where_it_can():
    assert not (minversion(astropy, "8.0") and Masked(u.Quantity) in copyreg.dispatch_table)


def test_our_utc_is_astropys_before_and_after_its_first_change_of_scale():
    code = """
import warnings, erfa, astropy_tt2000
from astropy.time import Time
from astropy.utils import iers
from unittest import mock
erfa.leap_seconds.set(erfa.leap_seconds.get()[:-1])
warnings.simplefilter("ignore", astropy_tt2000.LeapSecondWarning)
iers.conf.auto_max_age = -10**4  # Every file on disk looks too old.
with mock.patch.object(iers.iers, "download_file") as download:
    ours = Time(631368069184000000, format="cdf_tt2000", scale="utc")
    print(ours.isot == Time(631368069184000000, format="cdf_tt2000").utc.isot)
print(download.called, iers.conf.auto_download)
"""
    assert python(code).split() == ["True", "False", "True"]


@pytest.mark.parametrize("version", ["0.1", "0.2"])
def test_what_a_release_stored_still_opens(version):
    stored = pickle.loads((DATA / f"stored_by_{version}.pkl").read_bytes())
    for kind in KINDS:
        assert_holds(stored[kind], [0, 1, 2])
    assert stored["table"] == tt.LeapSecondTable.builtin().until("2009-01-01")
    assert stored["attributes"].to_time(1).isot == "1970-01-01T00:00:01.000000000"


def test_results_and_functions_that_version_0_1_pickled_find_their_code():
    code = f"import pickle; s = pickle.load(open({str(DATA / 'results_of_0.1.pkl')!r}, 'rb'))\n"
    code += "print(s['fields'].second, s['check'].ok, s['error'])\n"
    code += "print(*(function.__name__ for function in s['calls']))"
    assert python(code).split() == [
        *("60", "True"),
        *["text", "=", "'2015-366':", "that", "year", "has", "no", "such", "day"],
        *("encode", "to_time", "diff", "read_time", "leap_second_table", "register"),
    ]


def test_stacking_and_joining(time):
    table = QTable({"key": [0, 1, 2], "time": time})
    assert_holds(vstack([table[[0]], table[[2]]])["time"], [0, 2])
    # Older Astropy drops the mask of any Time in vstack. The docs say so.
    astropys_own = QTable({"time": time.replicate("jd")})
    stacked, expected = (vstack([one, one])["time"] for one in (table, astropys_own))
    assert stacked.mask.tolist() == expected.mask.tolist()
    if minversion(astropy, "8.0"):
        assert_holds(stacked, [0, 1, 2] * 2)
    assert_holds(join(table, QTable({"key": [1, 2]}))["time"], [1, 2])
    valid = QTable({"time": Time(VALUES[time.format][::2], format=time.format), "row": [0, 2]})
    assert join(valid, valid[1:], keys="time")["row_1"].tolist() == [2]


@pytest.mark.parametrize("kind", KINDS)
def test_downsampling(kind):
    time = Time(LEAP - 60 * S + np.arange(6) * S, format="cdf_tt2000", scale="utc").replicate(kind)
    series = TimeSeries(time=time, data={"x": np.arange(6.0)})
    binned = aggregate_downsample(series, time_bin_size=2.7 * u.s, n_bins=2)
    assert binned["x"].tolist() == [1, 4]
    assert binned.time_bin_start[0].value == time[0].value


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "hdf5", "parquet"])
def test_round_trip_through_files(time, suffix):
    if suffix == "hdf5":
        pytest.importorskip("h5py")
    options = {"path": "data", "serialize_meta": True} if suffix == "hdf5" else {}
    QTable({"time": time, "x": [1, 2, 3]}).write(f"table.{suffix}", **options)
    back = QTable.read(f"table.{suffix}", **({"astropy_native": True} if suffix == "fits" else {}))
    assert_holds(back["time"], [0, 1, 2], time.format)
