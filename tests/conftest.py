import collections
import ctypes
import importlib.util
import os
import warnings
from pathlib import Path

import numpy as np
import pytest
from nasa_library import Library
from support import SHARED_CDF

from astropy_tt2000._files.container.cdf_file import Variable

_HAS_SHARED = (SHARED_CDF / "expected.tsv").exists()
_NEEDS_SHARED = "needs the mission files in ../shared"
_IGNORED_WARNINGS = [
    # Many tests read every axis of every mission file, and MMS gives this variable the wrong one.
    "ignore:Left out 'mms1_fgm_rdeltahalf_brst_l2'",
    # cdflib's writer does this for a single row, on NumPy 1.26.
    "ignore:Conversion of an array with ndim > 0",
    # cdflib's reader, with which we compare, drops an open file. Recent Python warns of that.
    r"ignore:Implicitly cleaning up <_TemporaryFileWrapper .*\.cdf:ResourceWarning",
]


def pytest_collection_modifyitems(items):
    for item in items:
        item.add_marker(pytest.mark.filterwarnings(*_IGNORED_WARNINGS))
        # A test of each mission file has no cases without them. Give it the true reason.
        skip = item.get_closest_marker("skip")
        if skip and "empty parameter set" in skip.kwargs.get("reason", "") and not _HAS_SHARED:
            item.add_marker(pytest.mark.skip(reason=_NEEDS_SHARED), append=False)


@pytest.fixture(scope="session")
def nasa():
    """The time routines of NASA's CDF library."""
    spec = importlib.util.find_spec("spacepy")
    found = spec and sorted(Path(spec.origin).parent.glob("*cdf*.[sd][oyl]*"))
    if not found:
        pytest.skip("needs NASA's CDF library: install the extra [nasa]")
    return Library(found[0])


@pytest.fixture(scope="session")
def pycdf(nasa, tmp_path_factory):
    """NASA's library, for reading and writing files."""
    os.environ["SPACEPY"] = str(tmp_path_factory.mktemp("spacepy"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from spacepy import pycdf
    pycdf.lib.set_backward(False)
    return pycdf


@pytest.fixture(scope="session")
def shared():
    """The folder of mission files."""
    if not _HAS_SHARED:
        pytest.skip(_NEEDS_SHARED)
    return SHARED_CDF


@pytest.fixture(scope="session")
def more(shared):
    """The folder of further mission files, with files of one oddity each under made/."""
    return shared.with_name("more_cdf")


@pytest.fixture
def records_read(monkeypatch):
    """How many records have been read, by file and variable."""
    counts, read = collections.Counter(), Variable.read

    def counting(variable, rows):
        counts[Path(variable._file.name).name, variable.name] += len(rows)
        return read(variable, rows)

    monkeypatch.setattr(Variable, "read", counting)
    return counts


@pytest.fixture
def make_cdf(pycdf, tmp_path):
    """Write a file with NASA's library. A variable is (type, raw values, attributes, options)."""

    def make(variables, *, compress=None, leap_date=None, checksum=False, name="made.cdf"):
        path = tmp_path / name
        with pycdf.CDF(str(path), "") as cdf:
            for key, (cdf_type, values, *more) in variables.items():
                attrs, options = (*more, {}, {})[:2]
                _add_variable(pycdf, cdf, key, cdf_type, values, attrs, dict(options))
            if compress:
                cdf.compress(getattr(pycdf.const, compress))
            cdf.checksum(checksum)
        if leap_date is not None:
            content = bytearray(path.read_bytes())
            at = int.from_bytes(content[20:28], "big") + 76
            content[at : at + 4] = leap_date.to_bytes(4, "big", signed=True)
            path.write_bytes(content)
        return path

    return make


def _add_variable(pycdf, cdf, name, cdf_type, values, attrs, options):
    const, values = pycdf.const, np.asarray(values)
    records = options.pop("records", None)
    for key in {"compress", "sparse"} & set(options):
        options[key] = getattr(const, options[key])
    dims = values.shape[1:] if options.get("recVary", True) else values.shape
    if cdf_type == "CHAR":
        options["n_elements"] = values.itemsize
    cdf.new(name, type=getattr(const, f"CDF_{cdf_type}"), dims=dims, **options)
    if cdf_type == "EPOCH16":
        values = np.stack([values.real, values.imag], axis=-1)
    raw = cdf.raw_var(name)
    if records is not None and "sparse" not in options:  # pycdf itself will not skip records.
        for record, value in zip(records, values, strict=True):
            data = np.array(value, pycdf.lib.numpytypedict[raw.type()])
            select = (const.SELECT_, const.zVAR_RECNUMBER_, ctypes.c_long(record))
            raw._call(*select, const.PUT_, const.zVAR_DATA_, ctypes.c_void_p(data.ctypes.data))
    elif records is not None:
        for record, value in zip(records, values, strict=True):
            raw[record] = value
    elif values.size:
        raw[...] = values
    for key, value in attrs.items():
        if isinstance(value, tuple):
            raw.attrs.new(key, value[0], type=getattr(const, f"CDF_{value[1]}"))
        else:
            raw.attrs[key] = value
