"""Which columns of a table are the error bars of others."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table

from .._core.arrays.messages import quote, warn_of_data
from .as_read import snapshots_of
from .dependence import WIDTHS
from .meta_keys import ROLE
from .sample_rows import channels_of
from .variable_attributes import Attributes, matches


def uncertainties_in(table: Table) -> dict[str, list[str]]:
    """Return ``{column of error bars: [the data columns whose errors it holds]}``.

    A column holds error bars if ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` of a data column names
    it, by its present name or by the name that it had in the file. Its unit must fit the
    data's. Those attributes are ignored on times, support data and coordinates (such
    as energies), where they name bin widths.
    """
    owners = defaultdict(list)
    for name in _data_columns(table):
        named = set(map(Attributes.of(table[name]).text, WIDTHS)) - {""}
        for errors in table.colnames if named else ():
            is_named = errors.strip() in named or _was_named(table, errors, name, named)
            if is_named and errors != name and _units_fit(table[errors], table[name]):
                owners[errors].append(name)
    return dict(owners)


def _units_fit(errors: Any, data: Any) -> bool:
    """Tell whether the unit of error bars converts to their data's, as far as both are known.

    If only the data's is unknown, a unit of time is taken for that of a bin width, and percent
    for that of a relative error.
    """
    unit, data_unit = errors.info.unit, data.info.unit
    if unit is None or data_unit is None:
        return unit is None or not unit.is_equivalent((u.s, u.percent)) or unit == u.one
    return bool(unit.is_equivalent(data_unit, u.temperature()))


def deltas_in(table: Table) -> dict[str, str]:
    """Return each column that a ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` names, with whose it is.

    That is "support" for the widths of a time, a coordinate or support data, and else "data".
    """
    data = _data_columns(table)
    return {
        Attributes.of(table[name]).text(pointer): "data" if name in data else "support"
        for name in sorted(table.colnames, key=data.__contains__, reverse=True)
        for pointer in WIDTHS
    }


def _data_columns(table: Table) -> list[str]:
    """Return the names of the columns of numbers that are neither support data nor coordinates."""
    attrs_by_name = {name: Attributes.of(column) for name, column in table.columns.items()}
    coordinates = {
        attrs.target(str(key).strip().upper(), attrs_by_name)
        for attrs in attrs_by_name.values()
        for key in attrs.meta
        if matches(r"DEPEND_\d+", key)
    }
    return [
        name
        for name, attrs in attrs_by_name.items()
        if isinstance(table[name], np.ndarray) and table[name].dtype.kind in "iufc"
        if attrs.is_data and name not in coordinates and attrs.meta.get(ROLE) != "coordinate"
    ]


def _was_named(table: Table, errors: str, data: str, named: set[str]) -> bool:
    """Tell whether the column ``errors`` is one of the variables ``named``, under a new name.

    It may also be the same slice of that variable as the column ``data`` is of its own, as
    ``error[:, 3]`` and ``flux[:, 3]`` are. It may not have been computed from the variable.
    """
    snapshots = [old for old in snapshots_of(Attributes.of(table[errors])) if old.name in named]
    if not snapshots:
        return False
    channels = channels_of(table, errors)
    if channels and not channels.are_as_read():
        return False
    if snapshots[0].shape == table[errors].shape[1:]:
        return True
    places = [one.places() if one else None for one in (channels, channels_of(table, data))]
    return table[errors].shape == table[data].shape and (None in places or places[0] == places[1])


def warn_of_unlinked_errors(table: Table, written: Mapping[str, Attributes]) -> None:
    """Warn of each column of error bars that the file being written will not link to its data.

    ``written`` has the attributes that go into the file, by variable. A ``DELTA_PLUS_VAR`` or
    ``DELTA_MINUS_VAR`` is missing from them if the error column was renamed, or has another unit
    than the data.
    """
    named = {attrs.text(pointer) for attrs in written.values() for pointer in WIDTHS}
    for errors, owners in uncertainties_in(table).items():
        if errors.strip() not in named:
            warn_of_data(
                f"The file will not say that {quote(errors)} holds the error bars of "
                f"{quote(owners[0])}, so resampling the file's data would average the errors like "
                "ordinary values. To keep the link, give both columns the same unit, and set "
                f"DELTA_PLUS_VAR and DELTA_MINUS_VAR of {quote(owners[0])} to {quote(errors)}. "
                "If they are not its error bars, set those attributes to None."
            )
