"""The ``meta`` of a table or a column, as the attributes of a new file."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._core.arrays.messages import quote, warn_of_data
from ..._core.times.cdf_types import EPOCH16
from ..._metadata.dependence import LIMITS, SIDES, VIRTUAL
from ..._metadata.describing.description import TableDescription
from ..._metadata.meta_keys import OUR_KEYS, RESAMPLED_FROM, TIME_ATTRIBUTES
from ..._metadata.new_fill import exactly_as
from ..._metadata.variable_attributes import Attributes, matches, standard_name
from ..._routines.conversions import to_time
from ..container.data_types import DTYPES, NUMBER_TYPES, TEXT_TYPE, TIME_TYPES
from ..container.descriptions import Value
from ..reading.file_lists import split_version

_VERSION = "DATA_VERSION|VERSION_NUMBER"  # The second is Cluster's.


def drop_dangling_pointers(attrs: Attributes, written: Collection[str]) -> None:
    """Remove pointer attributes, such as ``DEPEND_1``, that name no variable in ``written``.

    If a ``COMPONENT_n`` is missing, all the attributes of a virtual variable are removed.
    ``DEPEND_TIME`` and ``DEPEND_EPOCH0`` are always removed.
    """
    attrs.drop("DEPEND_(TIME|EPOCH0)")  # The times are written out, as DEPEND_0.
    for name, target in attrs.pointers().items():
        if target not in written:
            # Without all its components, a virtual variable is just the values that it holds.
            attrs.drop(VIRTUAL if name.startswith("COMPONENT") else name)


def strip_units_of_limits(attrs: Attributes, unit: u.UnitBase | None) -> None:
    """Turn limits and fixed errors that are quantities into numbers in ``unit``, in place.

    These are attributes such as ``VALIDMIN`` and ``DELTA_PLUS``. One that cannot be converted to
    that unit is dropped.
    """
    for key, value in attrs.meta.items():
        items = value if isinstance(value, list | tuple) else [value]
        has_unit = any(isinstance(item, u.Quantity) for item in items)
        if has_unit and matches("|".join([LIMITS, *SIDES]), key):
            offsets = u.temperature() if matches(LIMITS, key) else []  # An error is a difference.
            try:
                attrs.meta[key] = u.Quantity(value).to_value(unit or u.one, offsets)
            except (TypeError, u.UnitsError):
                attrs.meta[key] = None


def entries_of(attrs: Attributes, cdf_type: str) -> dict[str, Value]:
    """Return a variable's attributes as entries with CDF data types.

    ``FILLVAL`` and limits get the variable's type, ``cdf_type``, if it holds them exactly. So does
    a number in a time's ``DELTA_MINUS`` or ``DELTA_PLUS``, but as the base type, such as INT8 for
    TT2000: it is a duration, which NASA's library would otherwise show as a date. Any other
    attribute that was read with a CDF time type gets that type back.
    """
    times = {key.strip(): types for key, types in attrs.meta.get(TIME_ATTRIBUTES, {}).items()}
    found = {}
    for name, value in attrs.as_dict().items():
        wanted = cdf_type if matches(f"FILLVAL|{LIMITS}", name) else times.get(name, {}).get(0)
        if cdf_type in TIME_TYPES and standard_name(name) in SIDES:
            wanted = NUMBER_TYPES.get(DTYPES[cdf_type].str[1:])
        found[checked_name(name)] = _entry(value, wanted)
    return found


def global_attributes(meta: Mapping[Any, Any], path: Path) -> dict[str, list[Value]]:
    """Return the entries of each attribute in a table's ``meta``, for a file of this name.

    A list or a tuple gives an entry for each item. If the file's name ends in a version, it becomes
    the ``Logical_file_id`` of a table that has one, or has a ``Logical_source``.
    """
    found: dict[str, list[Value]] = {}
    for name, value in meta.items():
        if name not in OUR_KEYS and value is not None:
            times = meta.get(TIME_ATTRIBUTES, {}).get(name, {})
            values = value if isinstance(value, list | tuple) else [value]
            entries = [
                _entry(entry, times.get(index))
                for index, entry in enumerate(values)
                if entry is not None
            ]
            found.setdefault(checked_name(str(name).strip()), []).extend(entries)
    if versioned := split_version(path.name):
        names = [name for name in found if matches("LOGICAL_FILE_ID", name)]
        if not names and any(matches("LOGICAL_SOURCE", name) for name in found):
            names = ["Logical_file_id"]
        found |= {name: [Value(versioned.stem, TEXT_TYPE)] for name in names}
    return found


def warn_of_false_identity(
    table: TableDescription, written: Mapping[str, list[Value]], path: Path
) -> None:
    """Warn if a new file would pass for the one that it was resampled from, or for another version.

    ``written`` has the file's global attributes, as `global_attributes` gives them. Of several
    entries for the version, the last counts.
    """
    entries = [(name, str(np.ravel(one.value)[0])) for name in written for one in written[name]]
    sentences, named = [], split_version(path.name)
    for time, column in table.columns.items():
        source = column.stated.meta.get(RESAMPLED_FROM) or {}
        kept = [
            f"{name} = {quote(text)}"
            for name, text in entries
            if text.strip() and text in source.get(standard_name(name), ())
        ]
        if kept:
            sentences.append(
                f"The table was resampled or shifted, but still has its source's "
                f"{', '.join(kept)}, so the file would pass for that data set. Set each in "
                "table.meta to your own, or to None. If they are true of this file too, set "
                f"table[{time!r}].info.meta[{RESAMPLED_FROM!r}] = {{}}."
            )
    for name, text in dict(entries).items():
        stated = split_version(f"_v{text.strip(' vV')}") if matches(_VERSION, name) else None
        if named and stated and stated.version != named.version:
            sentences.append(
                f"{name} = {quote(text)} contradicts the file's name, {quote(path.name)}. Set "
                f"table.meta[{name!r}] to the version in that name."
            )
    if sentences:
        warn_of_data(f"{' '.join(sentences)} See 'Publish a derived product' in the manual.")


def checked_name(name: Any) -> str:
    """Return the name of a variable or an attribute. Raise `ValueError` if CDF forbids it."""
    # NASA's library calls a file corrupt if cdflib has written any other name into it.
    if not re.fullmatch("[ -~]{1,255}", str(name)) or str(name).isspace():
        raise ValueError(
            f"rename {quote(name)}: a CDF name is 1 to 255 printable ASCII characters, "
            "not all blank"
        )
    return str(name)


def _as_array_or_utc(value: Any) -> Any:
    """Return a value in a form that loses nothing as an attribute entry.

    - A flat list, a pandas ``Series`` and the like become an array.
    - A ``Time`` whose text would be read as another time, since it is not UTC or is a raw CDF
      value, becomes UTC in ISO form.
    """
    if isinstance(value, Time):
        is_plain = value.scale == "utc" and not value.format.startswith("cdf_")
        return value if is_plain else to_time(value).replicate("isot")
    is_flat_list = isinstance(value, list | tuple | range) and all(map(np.isscalar, value))
    is_foreign_array = hasattr(value, "to_numpy") and np.ndim(value) > 0
    return np.array(value) if is_flat_list or is_foreign_array else value


def _entry(value: Any, wanted: str | None) -> Value:
    """Return any Python value as an attribute entry with a CDF data type.

    - Numbers get the type ``wanted`` if that holds them exactly, and otherwise that of their dtype.
      Complex numbers are EPOCH16.
    - Other arrays, and lists of strings or of quantities, become an entry of several strings.
    - A dictionary becomes JSON.
    - Anything else becomes text. Empty text becomes a blank.
    """
    value = _as_array_or_utc(value)
    if isinstance(value, int | float | complex | np.number) or type(value) is np.ndarray:
        array = np.ravel(value)
        types = NUMBER_TYPES | {"c16": EPOCH16.cdf_name}
        cdf_type = types.get(array.dtype.str[1:])
        if array.size and cdf_type:
            cast = exactly_as(array, DTYPES[wanted]) if wanted else None
            if wanted and cast is not None:
                return Value(cast.tolist(), wanted)
            return Value(array.tolist(), cdf_type)
        value = "\\N ".join(map(str, array))  # CDF's way to hold several strings
    elif isinstance(value, np.ndarray | Time) and value.ndim:  # str would cut out the middle.
        value = "\\N ".join(map(str, value.ravel()))
    elif isinstance(value, list | tuple) and all(isinstance(item, u.Quantity) for item in value):
        value = "\\N ".join(map(str, value))
    elif isinstance(value, bytes):
        value = value.decode(errors="replace")
    elif isinstance(value, dict):
        value = json.dumps(value, default=str)
    return Value(str(value) or " ", wanted if wanted == "CDF_UCHAR" else TEXT_TYPE)
