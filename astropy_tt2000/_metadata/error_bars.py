"""Which columns of a table are the error bars of others."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from astropy.table import Table

from .._core.arrays.messages import quote, warn
from .as_read import snapshots_of
from .dependence import WIDTHS
from .variable_attributes import Attributes, matches


def uncertainties_in(table: Table) -> dict[str, list[str]]:
    """Return ``{column of error bars: [the data columns whose errors it holds]}``.

    A column holds error bars if ``DELTA_PLUS_VAR`` or ``DELTA_MINUS_VAR`` of a data column names
    it, by its present name or by the name that it had in the file. Those attributes are ignored on
    times, support data and coordinates (such as energies), where they name bin widths.
    """
    attrs_by_name = {name: Attributes.of(column) for name, column in table.columns.items()}
    coordinates = {
        attrs.target(str(key).strip().upper(), attrs_by_name)
        for attrs in attrs_by_name.values()
        for key in attrs.meta
        if matches(r"DEPEND_\d+", key)
    }
    # Maps a name in the file to the column's name now, unless the column's unit has changed.
    present_names = {
        snapshot.name: name
        for name, attrs in attrs_by_name.items()
        for snapshot in snapshots_of(attrs)
        if snapshot.unit == getattr(table[name], "unit", None)
    }
    owners = defaultdict(list)
    for name, attrs in attrs_by_name.items():
        is_data = attrs.text("VAR_TYPE").lower() in ("", "data") and name not in coordinates
        if is_data and isinstance(table[name], np.ndarray) and table[name].dtype.kind in "iufc":
            targets = {
                attrs.target(pointer, attrs_by_name) or present_names.get(attrs.text(pointer))
                for pointer in WIDTHS
            }
            for target in filter(None, targets - {name}):
                owners[target].append(name)
    return dict(owners)


def warn_of_unlinked_errors(table: Table, written: Mapping[str, Attributes]) -> None:
    """Warn of each column of error bars that the file being written will not link to its data.

    ``written`` has the attributes that go into the file, by variable. A ``DELTA_PLUS_VAR`` or
    ``DELTA_MINUS_VAR`` is missing from them if the error column was renamed, or has another unit
    than the data.
    """
    named = {attrs.text(pointer) for attrs in written.values() for pointer in WIDTHS}
    for errors, owners in uncertainties_in(table).items():
        if errors.strip() not in named:
            warn(
                f"The file will not say that {quote(errors)} holds the error bars of "
                f"{quote(owners[0])}, so resampling the file's data would average the errors like "
                "ordinary values. To keep the link, give both columns the same unit, and set "
                f"DELTA_PLUS_VAR and DELTA_MINUS_VAR of {quote(owners[0])} to {quote(errors)}. "
                "If they are not its error bars, set those attributes to None."
            )
