"""CDF's data types, and the NumPy types that hold them."""

import numpy as np

from ..._core.times.cdf_types import TYPES, CdfType

NUMBER_TYPES = {
    "i1": "CDF_INT1",
    "i2": "CDF_INT2",
    "i4": "CDF_INT4",
    "i8": "CDF_INT8",
    "u1": "CDF_UINT1",
    "u2": "CDF_UINT2",
    "u4": "CDF_UINT4",
    "f4": "CDF_REAL4",
    "f8": "CDF_REAL8",
}
"""The usual type for each dtype."""
TEXT_TYPE = "CDF_CHAR"
TYPE_NAMES = {
    1: "CDF_INT1",
    2: "CDF_INT2",
    4: "CDF_INT4",
    8: "CDF_INT8",
    11: "CDF_UINT1",
    12: "CDF_UINT2",
    14: "CDF_UINT4",
    21: "CDF_REAL4",
    22: "CDF_REAL8",
    31: "CDF_EPOCH",
    32: "CDF_EPOCH16",
    33: "CDF_TIME_TT2000",
    41: "CDF_BYTE",
    44: "CDF_FLOAT",
    45: "CDF_DOUBLE",
    51: TEXT_TYPE,
    52: "CDF_UCHAR",
}
"""The name of each data type, by its code in a VDR or an AEDR."""
TIME_TYPES: dict[str, CdfType] = {kind.cdf_name: kind for kind in TYPES}

DTYPES = {name: np.dtype(code) for code, name in NUMBER_TYPES.items()}
DTYPES |= {name: kind.dtype for name, kind in TIME_TYPES.items()}
DTYPES |= {"CDF_BYTE": np.dtype("i1"), "CDF_FLOAT": np.dtype("f4"), "CDF_DOUBLE": np.dtype("f8")}
DTYPES |= {TEXT_TYPE: np.dtype("S1"), "CDF_UCHAR": np.dtype("S1")}


def text_from(stored: bytes) -> str:
    """Return the text up to the first NUL. It is UTF-8 where it can be, and else Latin-1."""
    stored = stored.partition(b"\0")[0]
    try:
        return stored.decode()
    except UnicodeError:
        return stored.decode("latin-1")
