"""An Astropy table as a CDF file."""

import errno
import os
import re
from pathlib import Path
from typing import Any

import astropy.units as u
from astropy.table import Table
from astropy.time import Time, TimeDelta
from astropy.timeseries import BinnedTimeSeries

from ..._attributes.time_attributes import TimeAttributes
from ..._attributes.unit_names import unit_from, unit_text
from ..._core.arrays.messages import printable, quote
from ..._core.leap_seconds.table import LeapSecondTable
from ..._core.times.cdf_types import CdfType, type_named
from ..._routines.conversions import to_time
from ..._routines.text_and_fields import parse
from ..._time.raw_conversion import time_to_raw
from ..container.cdflib_calls import NewVariable, write_cdf
from ..container.data_types import NUMBER_TYPES, TEXT_TYPE
from .column_types import attribute_entry, storable
from .readers import LEFT_OUT, LIMITS, OWN_NAME

# Attributes that describe how a time was stored, and not the time.
_STORAGE = re.compile(
    "TIME_?(BASE|SCALE)|LEAP_SECONDS_INCLUDED|UNITS|SI_CONVERSION|FORMAT|FILLVAL|VIRTUAL|FUNCT"
)
_THEMIS = re.compile(r"DEPEND_(TIME|EPOCH0)|COMPONENT_\d")
_POINTERS = re.compile(r"DEPEND_\d|LABL_PTR_\d|(UNIT|FORM|SCAL)_PTR|DELTA_(MINUS|PLUS)_VAR")


def write_table(
    table: Table, path: Any, *, overwrite: bool = False, time_type: str = "cdf_tt2000"
) -> None:
    """Write a table as a CDF file, with its first ``Time`` column as the time axis.

    Parameters
    ----------
    table : astropy.table.Table
        The table.
    path : path-like
        The file. If writing fails, an old file there stays whole.
    overwrite : bool
        Whether to replace a file that exists.
    time_type : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
        The type in which to store times.
    """
    kind = type_named(time_type)
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a CDF file is written to a path, not to a {type(path).__name__}")
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "This is a folder", str(path))
    if target.exists() and not overwrite:
        raise FileExistsError(
            f"{printable(path)} already exists: pass overwrite=True to replace it"
        )
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "The folder for this file does not exist", str(path))

    variables = _variables(table, kind)
    global_attrs = {
        _checked_name(name): [
            attribute_entry(v) for v in (value if isinstance(value, list) else [value])
        ]
        for name, value in table.meta.items()
        if name != LEFT_OUT and value is not None
    }
    if shared := set(global_attrs).intersection(name for v in variables for name in v.attrs):
        raise ValueError(
            f"CDF cannot have {quote(min(shared))} as an attribute of both the file and a "
            "variable: rename it in table.meta"
        )
    # The values come from Astropy, so the header gets the date of Astropy's table.
    write_cdf(target, variables, global_attrs, LeapSecondTable.from_erfa().last_updated)


def _variables(table: Table, kind: CdfType) -> list[NewVariable]:
    names = {name: _variable_name(table, name) for name in table.colnames}
    if len({name.strip() for name in names.values()}) < len(names):
        raise ValueError("CDF ignores blanks around names, which makes two columns one: rename one")
    times = [n for n in names if isinstance(table[n], Time)] or [
        n for n in names if table[n].info.dtype.kind == "M"
    ]
    if not times:
        raise ValueError("a CDF table needs a Time column to be its time axis")

    variables = []
    for name in sorted(names, key=lambda name: name != times[0]):
        column = table[name]
        meta = {
            str(key): value
            for key, value in (column.info.meta or {}).items()
            if _still_holds(str(key), value, set(names.values()))
        }
        if (
            column.info.description
            and column.info.description != str(_get(meta, "CATDESC")).strip()
        ):
            _put(meta, "CATDESC", column.info.description)
        if name != times[0]:
            _put(meta, "DEPEND_0", names[times[0]])
        elif isinstance(table, BinnedTimeSeries):
            _put(meta, "DELTA_MINUS_VAR", None)
            _put(meta, "DELTA_PLUS_VAR", names["time_bin_size"])
            _put(meta, "BIN_LOCATION", 0.0)
        try:
            if 0 in column.shape[1:] or len(column.shape) > 11:
                raise ValueError(f"CDF cannot store rows of shape {column.shape[1:]}")
            if isinstance(column, Time) or column.info.dtype.kind == "M":
                variables.append(_time_variable(names[name], column, meta, kind))
            else:
                variables.append(_data_variable(names[name], column, meta))
        except (TypeError, ValueError) as error:
            raise ValueError(f"column {quote(name)}: {error}") from None
    return variables


def _time_variable(name: str, column: Any, meta: dict[str, Any], kind: CdfType) -> NewVariable:
    old = TimeAttributes.from_dict(meta)
    new = TimeAttributes.for_type(kind.name)
    meta = {key: value for key, value in meta.items() if not _STORAGE.fullmatch(key.upper())}
    for key in ("absolute_error", "relative_error"):
        if isinstance(error := getattr(old, key), u.Quantity):
            _put(meta, key.upper(), float(error.to_value(new.units)))
    if isinstance(old.resolution, u.Quantity):  # A bare number was in the old units.
        _put(meta, "RESOLUTION", old.to_dict()["RESOLUTION"])
    for key, value in (new.to_dict() | {"VAR_TYPE": "support_data", "FIELDNAM": name}).items():
        _put(meta, key, _get(meta, key, value))

    attrs = {"FILLVAL": ([kind.fill], kind.cdf_name)}
    for key, value in meta.items():
        if key.upper() not in LIMITS:
            attrs[_checked_name(key)] = attribute_entry(value)
            continue
        try:
            attrs[key] = ([parse(value, to=kind.name)], kind.cdf_name)
        except (TypeError, ValueError):  # A limit that is no time in the new type is no limit.
            continue
    time = column if isinstance(column, Time) else to_time(column)
    return NewVariable(name, kind.cdf_name, time_to_raw(time, kind), attrs)


def _data_variable(name: str, column: Any, meta: dict[str, Any]) -> NewVariable:
    if isinstance(column, TimeDelta):
        column = column.to(u.s)
    values, fill = storable(column, _get(meta, "FILLVAL"))
    cdf_type = NUMBER_TYPES.get(values.dtype.str[1:], TEXT_TYPE)
    unit, stated = column.info.unit, _get(meta, "UNITS")
    if unit is not None and not (isinstance(stated, str) and unit_from(stated) == unit):
        _put(meta, "UNITS", unit_text(unit))
        if stated is not None:  # The column has been converted, and these have not.
            for key in (*LIMITS, "SI_CONVERSION"):
                _put(meta, key, None)
    _put(meta, "FILLVAL", fill)
    for key, value in {"VAR_TYPE": "data", "FIELDNAM": name}.items():
        _put(meta, key, _get(meta, key, value))
    return NewVariable(
        name, cdf_type, values, {_checked_name(k): attribute_entry(v) for k, v in meta.items()}
    )


def _variable_name(table: Table, name: str) -> str:
    """Undo the renaming that a time series forced on a variable."""
    own = (table[name].info.meta or {}).get(OWN_NAME)
    forced = name.rstrip("_") in ("time", "time_bin_start", "time_bin_size")
    if forced and own:
        later = (table[n].info.meta or {} for n in table.colnames if n == own)
        if all(meta.get(OWN_NAME) for meta in later):
            return _checked_name(own)
    return _checked_name(name)


def _still_holds(key: str, value: Any, written: set[str]) -> bool:
    """Tell whether an attribute is worth writing: a pointer is only if its target is written."""
    if value is None or key == OWN_NAME or _THEMIS.fullmatch(key.upper()):
        return False
    return not _POINTERS.fullmatch(key.upper()) or str(value).strip() in written


def _get(meta: dict[str, Any], name: str, default: Any = None) -> Any:
    return next((value for key, value in meta.items() if key.upper() == name), default)


def _put(meta: dict[str, Any], name: str, value: Any) -> None:
    """Set an attribute in place of any other spelling of it. None removes it."""
    for key in [key for key in meta if key.upper() == name]:
        del meta[key]
    if value is not None:
        meta[name] = value


def _checked_name(name: Any) -> str:
    # NASA's library calls a file corrupt if cdflib has written any other name into it.
    if not re.fullmatch("[ -~]{1,255}", str(name)):
        raise ValueError(f"rename {quote(name)}: a CDF name is 1 to 255 printable ASCII characters")
    return str(name)
