import gzip
import io
import sys
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from support import FILL, LEAP, MIDNIGHTS, PAD, S, any_year, before_1972, epoch, read_tsv, tt2000

import astropy_tt2000 as tt
from astropy_tt2000 import LeapSecondTable, LeapSecondWarning, read_time

E = epoch("2016-12-31T18:00")
TT = "TIME_TT2000"


@before_1972
def test_every_mission_time_variable(shared):
    for row in read_tsv(shared / "expected.tsv"):
        if row["variable"] == "thg_ast_gako_epoch":  # a placeholder: see the next test
            continue
        time = read_time(shared / row["file"], row["variable"])
        assert (str(time.shape), time.scale) == (row["shape"], "utc")
        assert time.format == row["type"].lower().replace("time_", "")
        for index, text in (0, row["first"]), (-1, row["last"]):
            if text >= "1972":
                assert time.ravel()[index].isot[:28].startswith(text[:28])
            elif text:
                assert tt.encode(time.ravel()[index].value) == text


@pytest.mark.parametrize("name", [None, "thg_ast_gako", "thg_ast_gako_epoch", "thg_ast_gako_time"])
def test_themis_counts_seconds_from_an_epoch(shared, name):
    time = read_time(shared / "thg_l1_ast_gako_20110505_v01.cdf", name)
    assert (time.shape, time.format) == ((1075,), "cdf_tt2000")
    assert time[0].isot == "2011-05-05T09:14:15.000000000"


@pytest.mark.parametrize(
    ("cdf_type", "values"),
    [
        (TT, [LEAP + 1, FILL, PAD]),
        ("EPOCH", [E, -1e31, 0]),
        ("EPOCH16", [E / 1e3 + 1e3j, -1e31 - 1e31j, 0]),
    ],
)
@pytest.mark.parametrize("compress", [None, "GZIP_COMPRESSION", "RLE_COMPRESSION"])
def test_fill_and_pad_in_n_dimensions(make_cdf, cdf_type, values, compress):
    path = make_cdf({"Epoch": (cdf_type, [values, values[::-1]])}, compress=compress, checksum=True)
    time = read_time(path)
    assert time.mask.tolist() == [[False, True, True], [True, True, False]]
    assert time[0, 0].value == time[1, 2].value == values[0]


@pytest.mark.parametrize(
    "fill", [(-5 * S, TT), (-5e9, "REAL8"), str(-5 * S), "2000-01-01T11:58:50.816"]
)
def test_a_fill_value_however_written(make_cdf, fill):
    attrs = {"FILLVAL": fill, "UNITS": "s", "VALIDMAX": (0, TT), "RESOLUTION": "?", "TIME_SCALE": 5}
    time = read_time(make_cdf({"Epoch  ": (TT, [-5 * S, LEAP], attrs)}), "epoch")
    assert np.asarray(time.value).tolist() == [FILL, LEAP]


@pytest.mark.parametrize(
    ("sparse", "rows"),
    [("PAD_SPARSERECORDS", [None, 1, None, 2]), ("PREV_SPARSERECORDS", [None, 1, 1, 2])],
)
def test_sparse_records(make_cdf, sparse, rows):
    options = {"sparse": sparse, "records": [1, 3], "pad": None}
    time = read_time(make_cdf({"Epoch": (TT, [[1, 1], [2, 2]], {}, options)}))
    assert np.ma.array(np.asarray(time.value), mask=time.mask).T.tolist() == [rows] * 2


def test_plain_numbers_with_a_time_base(make_cdf):
    attrs = {"TIME_BASE": "1970", "UNITS": "ns", "FILLVAL": (-1, "INT8")}
    path = make_cdf(
        {"t": ("INT8", [1483207200 * S + 1, -1], attrs), "x": ("REAL4", [1, 2], {"DEPEND_0": "t"})}
    )
    time = read_time(path, "x", scale="tai")
    assert (time.format, time.scale, time.mask.tolist()) == ("cdf_tt2000", "tai", [False, True])
    assert time.value[0] == tt2000("2016-12-31T18:00", 36) + 1


def test_plain_numbers_on_an_unknown_clock_are_an_error(make_cdf):
    path = make_cdf({"t": ("INT8", [1], {"TIME_BASE": "launch", "UNITS": "s"})})
    with pytest.raises(ValueError, match=r"made\.cdf, variable 't': TIME_BASE = 'launch'"):
        read_time(path)


def test_an_epoch_clock_that_stopped_adding_leap_seconds(make_cdf):
    steps = LeapSecondTable.builtin().until("2009-01-01").leap_seconds_included()
    time = read_time(make_cdf({"Epoch": ("EPOCH", [E, 0], {"LEAP_SECONDS_INCLUDED": steps})}))
    assert np.asarray(time.value).tolist() == [E - 2000, -1e31]


def test_an_epoch_that_claims_another_scale_warns(make_cdf):
    with pytest.warns(UserWarning, match="TIME_SCALE says TAI"):
        assert read_time(make_cdf({"Epoch": ("EPOCH", [E], {"TIME_SCALE": "TAI"})})).value == [E]


@any_year
def test_times_before_1972_warn_and_keep_their_values(make_cdf, nasa):
    value = nasa.parse("cdf_tt2000", "1965-06-01T00:00:00.0")
    with pytest.warns(LeapSecondWarning, match="648 microseconds"):
        time = read_time(make_cdf({"Epoch": (TT, [value])}))
    assert time.isot.tolist() == ["1965-06-01T00:00:00.000648000"]


@pytest.mark.parametrize(
    ("date", "values"), [(20150701, [LEAP - 1]), (20170101, [LEAP]), (0, [LEAP]), (-1, [LEAP])]
)
def test_a_header_that_lacks_nothing_relevant_is_silent(make_cdf, date, values):
    assert read_time(make_cdf({"Epoch": (TT, values)}, leap_date=date)).value.tolist() == values


def test_an_old_header_warns_and_is_corrected_as_nasa_does(make_cdf, nasa):
    values = np.add.outer(MIDNIGHTS[-4:], np.arange(-8, 3) * S // 2).ravel().tolist()
    path = make_cdf({"Epoch": (TT, [*values, FILL])}, leap_date=20090101)
    with pytest.warns(LeapSecondWarning, match="after 2009-01-01.*up to 3 s too early"):
        assert read_time(path).value[:-1].tolist() == values
    time = read_time(path, correct_leap_seconds=True)
    assert time.mask[-1]
    expected = [nasa.breakdown_with_header(value, 20090101) for value in values]
    assert np.transpose(tt.breakdown(time[:-1]))[:, :9].tolist() == expected


def test_a_header_newer_than_our_table_warns(make_cdf):
    with pytest.warns(LeapSecondWarning, match="knew a leap second of 2026-07-01"):
        read_time(make_cdf({"Epoch": (TT, [LEAP])}, leap_date=20260701), correct_leap_seconds=True)


def test_choosing_the_axis(make_cdf, records_read):
    path = make_cdf(
        {
            "fast": (TT, [1, 2, 3]),
            "FAST": (TT, [4, 5]),
            "b": ("REAL4", [1, 2], {"DEPEND_0": "FAST"}),
            "c": ("REAL4", [1, 2, 3], {"DEPEND_0": "fast"}),
            "lost": ("REAL4", [1], {"DEPEND_0": "absent"}),
        }
    )
    assert read_time(path, "b").value.tolist() == [4, 5]
    assert records_read == {("made.cdf", "FAST"): 2}
    for name, message in (
        (None, "2 time axes.*'fast', 'FAST'"),
        ("lost", "not a time"),
        ("z", "no variable 'z'"),
    ):
        with pytest.raises(ValueError, match=rf"made\.cdf.*{message}"):
            read_time(path, name)


def test_file_objects(make_cdf):
    content = make_cdf({"Epoch": (TT, [LEAP])}).read_bytes()
    Path("zipped.cdf.gz").write_bytes(gzip.compress(content))
    with gzip.open("zipped.cdf.gz") as zipped:
        assert read_time(zipped).value == read_time(io.BytesIO(content)).value == [LEAP]


def test_only_writing_needs_cdflib(monkeypatch, make_cdf):
    monkeypatch.setitem(sys.modules, "cdflib", None)
    table = Table.read(make_cdf({"Epoch": ("TIME_TT2000", [5])}))
    assert table["Epoch"].cdf_tt2000.tolist() == [5]
    with pytest.raises(ImportError, match=r"\[cdf\]"):
        table.write("new.cdf")


@pytest.mark.parametrize("cdf_type", ["INT4", "UINT4", "REAL8"])
def test_skipped_records_of_plain_numbers_are_masked(make_cdf, cdf_type):
    attrs = {"TIME_BASE": "2020-01-01", "UNITS": "s", "LEAP_SECONDS_INCLUDED": "Yes"}
    path = make_cdf({"t": (cdf_type, [0, 5], attrs, {"records": [0, 2]})})
    start = tt2000("2020-01-01", 37)
    assert np.asarray(read_time(path).value).tolist() == [start, FILL, start + 5 * S]


@pytest.mark.parametrize("fill", ["31-Dec-9999 23:59:59.999", ([315569519999999.0] * 2, "REAL8")])
def test_an_epoch_that_is_literally_the_fill_date_is_masked(make_cdf, fill):
    path = make_cdf({"Epoch": ("EPOCH", [E, 315569519999999.0], {"FILLVAL": fill})})
    assert read_time(path).mask.tolist() == [False, True]


def test_a_fragment_of_a_step_list_is_not_applied(make_cdf):
    path = make_cdf({"Epoch": ("EPOCH", [E], {"LEAP_SECONDS_INCLUDED": "2015JUL01+1s"})})
    with pytest.warns(UserWarning, match="taken as plain UTC"):
        assert read_time(path).value == [E]


def test_a_stray_time_base_does_not_make_data_a_time(make_cdf):
    attrs = {"DEPEND_0": "Epoch", "TIME_BASE": "J2000", "UNITS": "nT"}
    assert (
        read_time(make_cdf({"Epoch": (TT, [LEAP]), "B": ("REAL4", [1], attrs)}), "B").value == LEAP
    )


def test_plain_numbers_beyond_tt2000_are_an_error(make_cdf):
    with pytest.raises(ValueError, match=r"1600-01-01.*outside the range"):
        read_time(
            make_cdf({"t": ("INT4", [0], {"TIME_BASE": "1600", "TIME_SCALE": "TT", "UNITS": "s"})})
        )


def test_ut1_is_converted_with_astropys_data_on_disk(make_cdf):
    attrs = {"TIME_BASE": "2016-06-01", "TIME_SCALE": "UT1", "UNITS": "s"}
    time = read_time(make_cdf({"t": ("INT4", [0], attrs)}))
    assert time.isot == Time(["2016-06-01"], scale="ut1", precision=9).utc.isot


def test_a_skipped_record_of_tt2000_is_masked_whatever_its_pad(make_cdf):
    path = make_cdf({"Epoch": (TT, [LEAP, LEAP], {}, {"records": [0, 2]})})
    content = path.read_bytes().replace(np.int64(PAD).tobytes(), np.int64(7).tobytes())
    path.write_bytes(content)
    assert read_time(path).mask.tolist() == [False, True, False]
