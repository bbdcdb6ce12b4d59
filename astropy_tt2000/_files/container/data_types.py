"""CDF's data types."""

from ..._core.times.cdf_types import TYPES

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
TEXT_TYPE = "CDF_CHAR"

VALUE_BYTES = {name: int(code[1]) for code, name in NUMBER_TYPES.items()}
VALUE_BYTES |= {kind.cdf_name: kind.dtype.itemsize for kind in TYPES}
VALUE_BYTES |= {"CDF_BYTE": 1, "CDF_FLOAT": 4, "CDF_DOUBLE": 8, TEXT_TYPE: 1, "CDF_UCHAR": 1}
