"""NASA's CDF C library through ctypes: the reference for right answers."""

from ctypes import CDLL, POINTER, byref, c_double, c_int, c_long, c_longlong, create_string_buffer

Pair = c_double * 2
_C_NAMES = {"cdf_tt2000": "TT2000", "cdf_epoch": "EPOCH", "cdf_epoch16": "EPOCH16"}


def _c_value(kind, value):
    if kind == "cdf_epoch16":
        return Pair(value.real, value.imag)
    return c_double(value) if kind == "cdf_epoch" else c_longlong(int(value))


class Library:
    def __init__(self, path):
        self._c = CDLL(str(path))
        # These two are variadic. On Apple's ARM, ctypes must know which arguments are fixed.
        self._c.computeTT2000.argtypes = [c_double] * 3
        self._c.breakdownTT2000.argtypes = [c_longlong] + [POINTER(c_double)] * 3

    def _call(self, name, kind, *args):
        """Call a function that gives a value of this type."""
        function = getattr(self._c, name)
        function.restype = c_longlong if kind == "cdf_tt2000" else c_double
        if kind != "cdf_epoch16":
            return function(*args)
        function(*args, pair := Pair())
        return complex(*pair)

    def encode(self, kind, value, style=None):
        style = (3 if kind == "cdf_tt2000" else 4) if style is None else style
        text = create_string_buffer(64)
        getattr(self._c, f"toEncode{_C_NAMES[kind]}")(_c_value(kind, value), style, text)
        return text.value.decode()

    def parse(self, kind, text):
        return self._call(f"toParse{_C_NAMES[kind]}", kind, text.encode())

    def compute(self, kind, fields):
        number, count = {"cdf_tt2000": (c_double, 9), "cdf_epoch": (c_long, 7)}.get(
            kind, (c_long, 10)
        )
        return self._call(f"compute{_C_NAMES[kind]}", kind, *map(number, fields[:count]))

    def breakdown(self, kind, value):
        name, number, count = {
            "cdf_tt2000": ("breakdownTT2000", c_double, 9),
            "cdf_epoch": ("EPOCHbreakdown", c_long, 7),
            "cdf_epoch16": ("EPOCH16breakdown", c_long, 10),
        }[kind]
        fields = [number() for _ in range(count)]
        getattr(self._c, name)(_c_value(kind, value), *map(byref, fields))
        return [int(field.value) for field in fields] + [0] * (10 - count)

    def breakdown_with_header(self, value, date):
        fields = [c_long() for _ in range(9)]
        self._c.breakdownTT2000withBasedLeapDay(c_longlong(value), c_int(date), *map(byref, fields))
        return [field.value for field in fields]

    def from_tt2000(self, kind, value):
        return self._call(f"CDF_TT2000_to_UTC_{_C_NAMES[kind]}", kind, c_longlong(int(value)))

    def to_tt2000(self, kind, value):
        name = f"CDF_TT2000_from_UTC_{_C_NAMES[kind]}"
        return self._call(name, "cdf_tt2000", _c_value(kind, value))
