"""What files say of their variables and attributes, beside what NASA's library finds in them."""

import ctypes
import datetime
import sys
from pathlib import Path

import cdflib
import numpy as np
import pytest
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning
from shared_files import SOUND_FILES
from support import LEAP

import astropy_tt2000 as tt
from astropy_tt2000._files.container.cdf_file import open_cdf
from astropy_tt2000._files.container.cdflib_calls import NewVariable, write_cdf
from astropy_tt2000._files.container.data_types import DTYPES
from astropy_tt2000._files.container.descriptions import Value

pytestmark = pytest.mark.filterwarnings(
    "ignore:NO_PADVALUE_SPECIFIED", "ignore:VIRTUAL_RECORD_DATA", "ignore:DID_NOT_COMPRESS"
)
ENTRY_NUMSTRINGS = {"r": 162, "z": 163}  # from cdf.h: spacepy has no names for these


class Inquiry:
    """Questions to NASA's library by its own names, since spacepy knows no rVariables."""

    def __init__(self, pycdf, cdf):
        self._const, self._cdf = pycdf.const, cdf
        self._type_names, self._error = pycdf.lib.cdftypenames, pycdf.CDFError

    def select(self, item, number):
        self._cdf._call(self._const.SELECT_, getattr(self._const, item), ctypes.c_long(number))

    def has(self, item, number):
        asked = self._const.CONFIRM_, getattr(self._const, item), ctypes.c_long(number)
        try:
            return self._cdf._call(*asked) == self._const.CDF_OK
        except self._error as error:
            return error.status != self._const.NO_SUCH_ENTRY

    def get(self, item, *arrays):
        item = ctypes.c_long(item) if isinstance(item, int) else getattr(self._const, item)
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in arrays)
        return self._cdf._call(self._const.GET_, item, *pointers)

    def numbers(self, item, count):
        self.get(item, found := np.zeros(10, ctypes.c_long))
        return tuple(found[:count].tolist())

    def number(self, item):
        return self.numbers(item, 1)[0]

    def type(self, item):
        return self._type_names[self.number(item)]

    def value(self, item, cdf_type="CDF_CHAR", elements=257):
        found = np.zeros(elements + 1, DTYPES[cdf_type])
        if self.get(item, found) == self._const.NO_PADVALUE_SPECIFIED:
            return None
        if found.dtype.kind != "S":
            return found[0] if elements == 1 else found[:elements]
        text = found.tobytes().partition(b"\0")[0]
        is_utf8 = text.decode(errors="ignore").encode() == text
        return text.decode("utf-8" if is_utf8 else "latin-1")

    def compression(self, item):
        method, level, _ = arrays = np.zeros((3, 10), ctypes.c_long)
        self.get(item, *arrays)
        return (method[0], level[0]) if method[0] else None

    def entries(self, kind):
        """Those of the selected attribute, of the kind g, r or z."""
        found = {}
        for number in range(self.number(f"ATTR_MAX{kind}ENTRY_") + 1):
            if self.has(f"{kind}ENTRY_EXISTENCE_", number):
                self.select(f"{kind}ENTRY_", number)
                cdf_type = self.type(f"{kind}ENTRY_DATATYPE_")
                elements = self.number(f"{kind}ENTRY_NUMELEMS_")
                counted = kind != "g" and cdf_type.endswith("CHAR")
                strings = max(self.number(ENTRY_NUMSTRINGS[kind]), 1) if counted else 1
                value = self.value(f"{kind}ENTRY_DATA_", cdf_type, elements)
                found[number] = value, cdf_type, strings
        return found

    def variable(self, kind, number):
        self.select(f"{kind}VAR_", number)
        var, owner = f"{kind}VAR_", "zVAR_" if kind == "z" else "rVARs_"
        cdf_type, elements = self.type(f"{var}DATATYPE_"), self.number(f"{var}NUMELEMS_")
        dimensions = self.number(f"{owner}NUMDIMS_")
        return {
            "name": self.value(f"{var}NAME_"),
            "is_z": kind == "z",
            "number": number,
            "cdf_type": cdf_type,
            "elements": elements,
            "sizes": self.numbers(f"{owner}DIMSIZES_", dimensions),
            "sizes_vary": tuple(map(bool, self.numbers(f"{var}DIMVARYS_", dimensions))),
            "records": self.number(f"{var}MAXREC_") + 1,
            "varies": bool(self.number(f"{var}RECVARY_")),
            "sparse": [None, "pad", "previous"][self.number(f"{var}SPARSERECORDS_")],
            "compression": self.compression(f"{var}COMPRESSION_"),
            "pad": self.value(f"{var}PADVALUE_", cdf_type, elements),
            "blocking_factor": self.number(f"{var}BLOCKINGFACTOR_"),
            "stored": self.number(f"{var}NUMRECS_"),
        }


def assert_same(ours, nasas, place):
    np.testing.assert_equal(ours, nasas, err_msg=str(place))
    assert list(ours) == list(nasas), place


def assert_described_as_by_nasa(pycdf, path):
    """Return how many entries of attributes were compared."""
    with open_cdf(path) as file, pycdf.CDF(str(path)) as cdf:
        nasa = Inquiry(pycdf, cdf)
        nasa.select("CDF_zMODE_", 0)
        assert file.row_major == (not cdf.col_major())
        assert file.has_checksum == cdf.checksum()
        assert file.compression == nasa.compression("CDF_COMPRESSION_")

        scopes, global_entries, own_entries = {}, {}, {"r": {}, "z": {}}
        for number in range(nasa.number("CDF_NUMATTRS_")):
            nasa.select("ATTR_", number)
            name = nasa.value("ATTR_NAME_")
            scopes[name] = nasa.number("ATTR_SCOPE_") == pycdf.const.GLOBAL_SCOPE.value
            if scopes[name]:
                global_entries[name] = nasa.entries("g")
            else:
                own_entries["r"][name], own_entries["z"][name] = map(nasa.entries, "rz")
        assert [(a.name, a.is_global) for a in file.attributes] == list(scopes.items())
        assert list(file.global_entries()) == list(global_entries)
        for name, entries in file.global_entries().items():
            assert_same(entries, global_entries[name], (path, name))

        numbers = [(k, n) for k in "zr" for n in range(nasa.number(f"CDF_NUM{k}VARS_"))]
        for variable, (kind, number) in zip(file.variables, numbers, strict=True):
            ours = variable.about._asdict() | {"pad": variable.pad}
            ours["blocking_factor"] = file.internal.blocking_factors[variable.about.offset]
            ours["stored"] = sum(map(len, variable.stored_runs()))
            del ours["offset"]
            assert_same(ours, nasa.variable(kind, number), variable.place)
            attrs = {name: own[number] for name, own in own_entries[kind].items() if number in own}
            assert_same(variable.typed_attrs, attrs, variable.place)
        return sum(len(attribute.entries) for attribute in file.attributes)


@pytest.mark.filterwarnings("ignore:.*ARM_BIG")
def test_every_description_and_attribute_in_every_public_file_equals_nasas(pycdf, shared):
    versions = {path.read_bytes()[:4].hex() for path in SOUND_FILES}
    assert versions == {"cdf30001", "cdf26002", "0000ffff"}
    assert sum(assert_described_as_by_nasa(pycdf, path) for path in SOUND_FILES) > 6000


@pytest.mark.parametrize("version_2", [False, True])
def test_oddities_are_described_as_by_nasa(pycdf, version_2):
    pycdf.lib.set_backward(version_2)
    try:
        cdf = pycdf.CDF("made.cdf", "")
    finally:
        pycdf.lib.set_backward(False)
    with cdf:
        const = pycdf.const
        cdf.col_major(True)
        cdf.checksum(not version_2)
        cdf.compress(const.GZIP_COMPRESSION, 3)
        cdf.attrs.new("empty")
        cdf.attrs["mixed"] = ["a", "b", 1.5, [1, 2]]
        del cdf.attrs["mixed"][1]
        options = {"dims": [2, 3], "dimVarys": [False, True], "pad": 7}
        cdf.new("x", type=const.CDF_INT2, compress=const.RLE_COMPRESSION, **options)
        cdf.new("s", type=const.CDF_REAL4, sparse=const.PREV_SPARSERECORDS)
        for record in 2, 3, 9:
            cdf["s"][record] = record
        cdf.new("t", ["ab"], type=const.CDF_UCHAR, pad="?").attrs["gone"] = 1
        del cdf["t"].attrs["gone"]
    assert assert_described_as_by_nasa(pycdf, "made.cdf") == 3
    with open_cdf("made.cdf") as file:
        assert file.find("s").stored_runs() == [range(2, 4), range(9, 10)]


def test_several_strings_in_one_entry_are_counted(pycdf):
    with cdflib.cdfwrite.CDF("made.cdf") as cdf:
        spec = {"Data_Type": 1, "Num_Elements": 1, "Rec_Vary": True, "Dim_Sizes": []}
        cdf.write_var(spec | {"Variable": " x "}, {"names": "a\\N b\\N c"})
    assert_described_as_by_nasa(pycdf, "made.cdf")
    with open_cdf("made.cdf") as file:
        assert file.find("x").typed_attrs["names"] == ("a\\N b\\N c", "CDF_CHAR", 3)


def test_global_entries_come_in_the_order_of_their_numbers(make_cdf, pycdf):
    with pycdf.CDF(str(make_cdf({"Epoch": ("TIME_TT2000", [LEAP])})), readonly=False) as cdf:
        cdf.attrs["TEXT"] = ["a", "b", "c"]
        del cdf.attrs["TEXT"][0]
        cdf.attrs["TEXT"].new("A", number=0)
    assert Table.read("made.cdf").meta["TEXT"] == ["A", "b", "c"]


def test_arm_big_warns_once_and_only_of_floats(more):
    path = more / "made" / "encoding_arm_big.cdf"
    assert len(tt.read_time(path)) == 10
    with pytest.warns(AstropyUserWarning, match=r"arm_big\.cdf.*ARM_BIG.*guess") as caught:
        assert Table.read(path)["x"].tolist() == [1.5 * n for n in range(10)]
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(AstropyUserWarning):  # as an error, it is not taken for damage
        Table.read(path)


def test_only_writing_needs_cdflib(make_cdf, monkeypatch):
    path = make_cdf({"Epoch": ("TIME_TT2000", [LEAP])})
    monkeypatch.setitem(sys.modules, "cdflib", None)
    table = Table.read(path)
    assert table["Epoch"].cdf_tt2000 == [LEAP]
    with pytest.raises(ImportError, match=r"Writing.*\[cdf\]"):
        table.write("again.cdf")


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("cdf_type", DTYPES)
def test_compressed_variables_are_written_so_that_nasa_and_we_read_them(pycdf, cdf_type, level):
    rng, dtype = np.random.default_rng(0), DTYPES[cdf_type]
    shapes = {"none": (0, 3), "one": (1,), "many": (70_001,), "wide": (2, 300, 250)}
    shapes |= {"constant": (1, 2, 3), "blocks": (23, 66_000 // dtype.itemsize)}
    variables = []
    for name, shape in shapes.items():
        values = rng.integers(0, 4, shape)
        if dtype.kind == "S":
            values = np.array([b"", b"a", "\N{MICRO SIGN}".encode(), b"abc"])[values]
        else:
            values = (values * (1 + 2j) if dtype.kind == "c" else values).astype(dtype)
        attrs = {"FIELDNAM": Value(name, "CDF_CHAR")}
        variables.append(NewVariable(name, cdf_type, values, attrs, name != "constant", level))
    write_cdf(Path("new.cdf"), variables, {}, datetime.date(2017, 1, 1))

    assert_described_as_by_nasa(pycdf, "new.cdf")
    plain_bytes = sum(new.values.nbytes for new in variables)
    assert (Path("new.cdf").stat().st_size < plain_bytes / 2) == (level > 0)
    with open_cdf("new.cdf") as file, pycdf.CDF("new.cdf") as cdf:
        for new, variable in zip(variables, file.variables, strict=True):
            assert variable.cdf_type == cdf_type
            assert variable.about.compression == ((5, level) if level else None)
            ours, nasas = variable.read(range(len(new.values)))[0], cdf.raw_var(new.name)[...]
            if dtype.kind == "c":
                nasas = np.ascontiguousarray(nasas).view(complex)
            if dtype.kind == "S":  # NASA's library fills text out with blanks.
                ours, nasas = np.array(ours.tolist(), object), np.char.rstrip(nasas)
                ours = np.frompyfunc(str.encode, 1, 1)(ours).astype("S3").reshape(new.values.shape)
            np.testing.assert_array_equal(ours, new.values)
            np.testing.assert_array_equal(np.reshape(nasas, new.values.shape), new.values)
