import errno
import gzip
import io
import os
import struct
import tarfile
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import cdflib
import numpy as np
import pytest
from astropy.table import Table
from astropy.timeseries import TimeSeries
from support import LEAP, S

import astropy_tt2000 as tt
from astropy_tt2000._files.container import decompression, file_sources, stored_values
from astropy_tt2000._files.container.cdf_file import open_cdf

TT = "TIME_TT2000"
ON = {"DEPEND_0": "Epoch"}

# NASA's library remarks on sparse records, and on blocks too small to compress.
pytestmark = pytest.mark.filterwarnings("ignore:VIRTUAL_RECORD_DATA", "ignore:DID_NOT_COMPRESS")


class OneWay(io.RawIOBase):
    """A stream that cannot seek, and gives little at a time."""

    def __init__(self, content):
        self._content = io.BytesIO(content)

    def readinto(self, buffer):
        return self._content.readinto(memoryview(buffer)[:999])


def test_every_value_in_every_public_file_equals_nasas(pycdf, shared, more):
    count = 0
    for path in [*shared.glob("*.cdf"), *more.glob("*.cdf")]:
        with open_cdf(path) as file, pycdf.CDF(str(path)) as cdf:
            for variable in (v for v in file.variables if v.is_written):
                values, _ = variable.read(range(variable.length or 1))
                expected = np.asarray(cdf.raw_var(variable.name)[...])
                if variable.cdf_type == "CDF_EPOCH16":
                    expected = expected @ [1, 1j]
                if variable.is_text:
                    values = np.char.rstrip(values)
                    expected = np.char.rstrip(np.char.decode(expected, "utf-8"))
                np.testing.assert_array_equal(
                    values[0] if variable.length is None else values, expected
                )
                count += 1
    assert count > 500


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_bytes_gzip_and_streams_that_cannot_seek(make_cdf, pack):
    content = pack(make_cdf({"Epoch": (TT, [LEAP])}).read_bytes())
    Path("copy.cdf.gz").write_bytes(content)
    for source in "copy.cdf.gz", b"copy.cdf.gz", content, bytearray(content), OneWay(content):
        assert tt.read_time(source).value == [LEAP]
    assert len(TimeSeries.read(OneWay(content), format="cdf")) == 1
    assert len(TimeSeries.read(content, format="cdf")) == len(TimeSeries.read("copy.cdf.gz")) == 1
    assert len(Table.read(["copy.cdf.gz", Path("made.cdf").read_bytes()])) == 1


@pytest.mark.parametrize("opener", [tempfile.TemporaryFile, tempfile.NamedTemporaryFile])
def test_an_open_temporary_file_is_read(make_cdf, opener):
    with opener() as file:
        file.write(make_cdf({"Epoch": (TT, [LEAP])}).read_bytes())
        assert tt.read_time(file).value == [LEAP]
        assert Table.read(file, format="cdf")["Epoch"].cdf_tt2000 == [LEAP]
        assert tt.contents(file)["name"].tolist() == ["Epoch"]
        tt.upgrade(file, "new.cdf")
    assert tt.read_time("new.cdf").value == [LEAP]


def test_an_open_file_that_cannot_be_opened_again_is_read(make_cdf, monkeypatch):
    def refuse(path, mode):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    monkeypatch.setattr(file_sources, "open", refuse, raising=False)
    with open(make_cdf({"Epoch": (TT, [LEAP])}), "rb") as file:
        assert tt.read_time(file).value == [LEAP]


def test_a_stream_is_not_mistaken_for_a_file_of_its_name(make_cdf):
    content = make_cdf({"Epoch": (TT, [LEAP])}).read_bytes()
    with zipfile.ZipFile("a.zip", "w") as zipped, tarfile.open("a.tar", "w") as tar:
        zipped.writestr("made.cdf", content)
        tar.add("made.cdf")
    Path("elsewhere").mkdir()
    # Once the current folder has changed, the name of each stream leads to another file.
    with (
        open("made.cdf", "rb") as plain,
        zipfile.ZipFile("a.zip") as zipped,
        tarfile.open("a.tar") as tar,
    ):
        make_cdf({"Epoch": (TT, [0])}, name="elsewhere/made.cdf")
        os.chdir("elsewhere")
        for stream in zipped.open("made.cdf"), tar.extractfile("made.cdf"), plain:
            assert tt.read_time(stream).value == [LEAP]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("https://example.invalid/a.cdf?b", r"is a URL.*with fsspec\.open\(url\) as file"),
        (b"CDF\1" + bytes(99), "netCDF"),
        (b"<html>", "the bytes: not a CDF file: it looks like a web page"),
        (gzip.compress(bytes(999))[:-9], "cut off"),
        (io.StringIO("a"), "'rb'"),
        (5, "not int"),
    ],
    ids=range(6),
)
def test_what_is_no_source_is_named(source, message):
    with pytest.raises(ValueError, match=message):
        TimeSeries.read(source, format="cdf")


def test_netcdf_4_is_named_though_astropy_takes_it_for_hdf5():
    pytest.importorskip("h5py")
    Table({"a": [1]}).write("other.cdf", format="hdf5", path="a")
    with pytest.raises(ValueError, match=r"other\.cdf: not a CDF file: it is netCDF-4"):
        TimeSeries.read("other.cdf")


@pytest.mark.filterwarnings("ignore:.*ARM_BIG")
@pytest.mark.parametrize("encoding", [1, 2, 4, 5, 6, 7, 9, 11, 12, 13, 16, 17, 18, 19])
@pytest.mark.parametrize("majority", [1, 2])
def test_every_ieee_encoding_and_both_majorities(pycdf, encoding, majority):
    values = np.arange(12.0).reshape(2, 2, 3)
    with pycdf.CDF("made.cdf", "") as cdf:
        put = (pycdf.const.PUT_, pycdf.const.CDF_ENCODING_, pycdf.ctypes.c_long(encoding))
        cdf._call(*put)
        cdf.col_major(majority == 2)
        cdf.new("Epoch", type=pycdf.const.CDF_TIME_TT2000)
        cdf.raw_var("Epoch")[...] = [LEAP, LEAP + 1]
        cdf.new("x", values, type=pycdf.const.CDF_REAL8).attrs.new("FILLVAL", 1.0, cdf["x"].type())
    table = Table.read("made.cdf")
    assert table["Epoch"].cdf_tt2000.tolist() == [LEAP, LEAP + 1]
    assert table["x"].tolist() == np.ma.masked_equal(values, 1).tolist()


def test_arm_big_with_big_endian_floats_as_the_format_has_it():
    with cdflib.cdfwrite.CDF("made.cdf", {"Encoding": 1}) as cdf:
        spec = {"Data_Type": 31, "Num_Elements": 1, "Rec_Vary": True, "Dim_Sizes": []}
        cdf.write_var(spec | {"Variable": "Epoch"}, {}, np.array([63650426400000.0] * 2))
    content = bytearray(Path("made.cdf").read_bytes())
    content[39] = 18
    with pytest.warns(UserWarning, match="as big-endian is a guess"):
        assert tt.read_time(content).value.tolist() == [63650426400000.0] * 2


@pytest.mark.parametrize(
    ("name", "named"), [("vax", "VAX"), ("ia64vms_d", "VMSd"), ("ia64vms_g", "VMSg")]
)
def test_vax_floats_are_refused_by_name(more, name, named):
    with pytest.raises(ValueError, match=f"{named} encoding.*cdfconvert") as error:
        tt.read_time(more / "made" / f"encoding_{name}.cdf")
    assert "damaged" not in str(error.value)


def test_a_multi_file_cdf_is_refused_by_name(make_cdf):
    content = bytearray(make_cdf({"Epoch": (TT, [LEAP])}).read_bytes())
    content[43] &= ~2  # the header's flag for a single file
    Path("made.cdf").write_bytes(content)
    with pytest.raises(ValueError, match=r"made\.cdf: it is a multi-file CDF.*cdfconvert"):
        tt.read_time("made.cdf")


@pytest.mark.parametrize("options", [{}, {"compress": "GZIP_COMPRESSION"}])
@pytest.mark.parametrize("cdf_type", ["INT1", "REAL8"])
def test_deleted_records_shift_nothing(make_cdf, pycdf, cdf_type, options):
    rows = list(range(120))
    path = make_cdf({"Epoch": (TT, rows, {}, options), "x": (cdf_type, rows, ON, options)})
    with pycdf.CDF(str(path), readonly=False) as cdf:
        for row in [*[40] * 50, 0, 65, 7, 7]:
            del cdf["Epoch"][row], cdf["x"][row], rows[row]
    table = Table.read(path)
    assert table["Epoch"].cdf_tt2000.tolist() == table["x"].tolist() == rows


@pytest.mark.parametrize("sparse", ["PAD_SPARSERECORDS", "PREV_SPARSERECORDS"])
def test_any_rows_of_a_sparse_variable_equal_nasas(make_cdf, pycdf, monkeypatch, sparse):
    monkeypatch.setattr(stored_values, "_WORTH_A_SEEK_BYTES", 16)
    rng = np.random.default_rng(0)
    stored = np.sort(rng.choice(np.arange(3, 190), 40, replace=False)).tolist()
    options = {"sparse": sparse, "records": stored}
    path = make_cdf({"x": ("INT4", np.add.outer(stored, [0, 1000]), {}, options)})
    with pycdf.CDF(str(path)) as cdf:
        expected = np.array([cdf["x"][row] for row in range(200)])
    with open_cdf(path) as file:
        for start in range(0, 200, 3):
            for rows in range(start, min(start + 9, 200)), np.unique(rng.integers(0, 200, 20)):
                values, gaps = file.variables[0].read(rows)
                np.testing.assert_array_equal(values, expected[rows])
                gaps = np.zeros(len(rows), bool) if gaps is None else gaps
                np.testing.assert_array_equal(gaps, expected[rows, 0] < 0)


def test_an_r_variable_whose_first_dimension_does_not_vary():
    with cdflib.cdfwrite.CDF("made.cdf", {"rDim_sizes": [2, 3]}) as cdf:
        spec = {"Var_Type": "rVariable", "Num_Elements": 1, "Rec_Vary": True, "Compress": 0}
        for name, code, varies, values in (
            ("Epoch", 33, [0, 0], np.int64([LEAP, LEAP + 1])),
            ("x", 22, [0, 1], np.arange(6.0).reshape(2, 3)),
        ):
            cdf.write_var(
                spec | {"Variable": name, "Data_Type": code, "Dim_Vary": varies}, ON, values
            )
    assert TimeSeries.read("made.cdf")["x"].tolist() == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("method", ["GZIP_COMPRESSION", "RLE_COMPRESSION"])
def test_compressed_data_unpack_right_in_pieces(make_cdf, monkeypatch, method, whole):
    monkeypatch.setattr(decompression, "PIECE_BYTES", 16 * 7)
    x = np.random.default_rng(0).integers(0, 3, (300, 20)) * np.arange(20) ** 7
    x[100:200] = 0
    options = {} if whole else {"compress": method}
    variables = {"Epoch": (TT, LEAP + np.arange(300) * S), "x": ("INT8", x, ON, options)}
    path = make_cdf(variables, compress=method if whole else None)
    np.testing.assert_array_equal(Table.read(path)["x"], x)
    np.testing.assert_array_equal(Table.read(path, start=LEAP + 250 * S)["x"], x[250:])


def test_a_compressed_file_is_not_unpacked_in_memory(make_cdf):
    variables = {"Epoch": (TT, [LEAP]), "x": ("INT8", np.zeros((1, 5 * 10**6), int), ON)}
    path = make_cdf(variables, compress="GZIP_COMPRESSION")
    tracemalloc.start()
    time = tt.read_time(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (time.value, peak < 20 * 10**6) == ([LEAP], True)


def test_a_size_over_a_limit_says_that_it_is_a_limit(make_cdf, monkeypatch):
    options = {"sparse": "PAD_SPARSERECORDS", "records": [2**30]}
    sparse = make_cdf({"Epoch": (TT, [LEAP], {}, options)}, name="sparse.cdf")
    for module in decompression, file_sources:
        monkeypatch.setattr(module, "MAX_UNPACKED_BYTES", 999)
    packed = make_cdf({"Epoch": (TT, [LEAP])}, compress="GZIP_COMPRESSION")
    Path("a.cdf.gz").write_bytes(gzip.compress(sparse.read_bytes()))
    for path in sparse, packed, "a.cdf.gz":
        with pytest.raises(ValueError, match="this package's limit") as error:
            tt.read_time(path)
        assert "damaged" not in str(error.value)


def test_a_full_disk_is_not_blamed_on_the_file(make_cdf, monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(file_sources, "scratch_file", lambda stack: Full())
    with pytest.raises(OSError, match="No space"):
        tt.read_time(make_cdf({"Epoch": (TT, [LEAP])}).read_bytes())


def test_one_unreadable_variable_is_left_out(make_cdf):
    variables = {
        "Epoch": (TT, range(999)),
        "huffman": ("INT8", np.zeros(999, int), ON, {"compress": "HUFF_COMPRESSION"}),
        "late": ("EPOCH", [1e20] * 999, ON),
        "typeless": ("INT8", range(999), ON),
        "x": ("INT2", range(999), ON),
    }
    content = bytearray(make_cdf(variables).read_bytes())
    struct.pack_into(">i", content, content.index(b"typeless") - 64, 99)
    with pytest.warns(UserWarning, match="Left out 'typeless', 'huffman', 'late'"):
        table = Table.read(bytes(content))
    assert table.colnames == ["Epoch", "x"]
    reasons = table.meta["cdf_variables_left_out"]
    for name, cause in (
        ("huffman", "Huffman"),
        ("late", "outside the range"),
        ("typeless", "damaged"),
    ):
        assert cause in reasons[name]
        with pytest.raises(ValueError, match=f"{name}.*{cause}"):
            Table.read(bytes(content), time="Epoch", variables=[name])
