"""The ``meta`` of a table or a column, as the attributes of a new file."""

import json
import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..._core.arrays.messages import quote
from ..._core.times.cdf_types import EPOCH16
from ..container.cdflib_calls import Value
from ..container.data_types import DTYPES, NUMBER_TYPES, TEXT_TYPE
from ..meaning.pointers import is_pointer
from ..tables.meta_keys import LIMITS, OUR_KEYS, TIME_ATTRIBUTES
from .column_types import exactly_as


class Attributes:
    """The attributes of one variable. Case and blanks around a name make no difference."""

    def __init__(self, meta: Mapping[Any, Any] | None) -> None:
        meta = meta or {}
        self._items: dict[str, tuple[str, Any]] = {}
        self._times = {k.strip(): v for k, v in meta.get(TIME_ATTRIBUTES, {}).items()}
        for key, value in meta.items():
            if key not in OUR_KEYS and value is not None:
                name = str(key).strip()
                # Of two spellings, the first counts, but some files do have both cases.
                if name.upper() not in self._items:
                    self._items[name.upper()] = name, value
                elif name != self._items[name.upper()][0]:
                    self._items.setdefault(f"{name.upper()} {name}", (name, value))

    def __getitem__(self, name: str) -> Any:
        return self._items.get(name, (name, None))[1]

    def __setitem__(self, name: str, value: Any) -> None:
        self.drop(re.escape(name))
        if value is not None:
            self._items[name] = name, value

    def as_dict(self) -> dict[str, Any]:
        """Return the attributes under the names that they will have."""
        return dict(self._items.values())

    def add_defaults(self, **defaults: Any) -> None:
        """Set the attributes that are not set."""
        for name, value in defaults.items():
            self._items.setdefault(name, (name, value))

    def drop(self, pattern: str) -> None:
        """Remove the attributes whose upper-case names match."""
        items = self._items.items()
        self._items = {key: it for key, it in items if not re.fullmatch(pattern, it[0].upper())}

    def targets(self) -> list[str]:
        """Return the names of the variables that these attributes point to."""
        return [value.strip() for name, value in self._items.values() if is_pointer(name, value)]

    def drop_dangling(self, written: Collection[str]) -> None:
        """Remove pointers to variables that the file will not have."""
        self.drop("DEPEND_(TIME|EPOCH0)")  # The times are written out, as DEPEND_0.
        for name, value in list(self._items.values()):
            if is_pointer(name, value) and value.strip() not in written:
                # Without all its parts, a virtual variable is just the values that it holds.
                virtual = name.upper().startswith("COMPONENT")
                self.drop(r"VIRTUAL|FUNCT(ION)?|COMPONENT_\d+" if virtual else name.upper())

    def entries(self, cdf_type: str) -> dict[str, Value]:
        """Return the entries for a variable of this type."""
        found = {}
        for name, value in self._items.values():
            own_type = name.upper() in ("FILLVAL", *LIMITS)
            wanted = cdf_type if own_type else self._times.get(name, {}).get(0)
            found[checked_name(name)] = _entry(value, wanted)
        return found


def global_attributes(meta: Mapping[Any, Any]) -> dict[str, list[Value]]:
    """Return the entries of each attribute in a table's ``meta``."""
    found: dict[str, list[Value]] = {}
    for name, value in meta.items():
        if name not in OUR_KEYS and value is not None:
            times = meta.get(TIME_ATTRIBUTES, {}).get(name, {})
            values = value if isinstance(value, list) else [value]
            entries = [_entry(entry, times.get(index)) for index, entry in enumerate(values)]
            found.setdefault(checked_name(str(name).strip()), []).extend(entries)
    return found


def checked_name(name: Any) -> str:
    """Return the name of a variable or an attribute, if CDF allows it."""
    # NASA's library calls a file corrupt if cdflib has written any other name into it.
    if not re.fullmatch("[ -~]{1,255}", str(name)):
        raise ValueError(f"rename {quote(name)}: a CDF name is 1 to 255 printable ASCII characters")
    return str(name)


def _entry(value: Any, wanted: str | None) -> Value:
    """Return a value in the wanted type if that holds it. What CDF has no type for is text."""
    if isinstance(value, list | tuple) and all(map(np.isscalar, value)):
        value = np.array(value)
    if isinstance(value, int | float | complex | np.number) or type(value) is np.ndarray:
        array = np.ravel(value)
        types = NUMBER_TYPES | {"c16": EPOCH16.cdf_name}
        if array.size and (cdf_type := types.get(array.dtype.str[1:])):
            if wanted and (cast := exactly_as(array, DTYPES[wanted])) is not None:
                return Value(cast.tolist(), wanted)
            return Value(array.tolist(), cdf_type)
        value = "\\N ".join(map(str, array))  # CDF's way to hold several strings
    elif isinstance(value, bytes):
        value = value.decode(errors="replace")
    elif isinstance(value, dict):
        value = json.dumps(value, default=str)
    return Value(str(value) or " ", wanted if wanted == "CDF_UCHAR" else TEXT_TYPE)
