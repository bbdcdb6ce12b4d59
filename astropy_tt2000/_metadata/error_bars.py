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
    """Return the columns that hold error bars, each with the data columns that name it.

    ``DELTA_PLUS_VAR`` and ``DELTA_MINUS_VAR`` of a time, of support data or of a coordinate, such
    as the energies of a spectrum, name widths and not errors. A column that was renamed is
    found by the name that it was read under.
    """
    described = {name: Attributes.of(column) for name, column in table.columns.items()}
    coordinates = {
        attrs.target(str(key).strip().upper(), described)
        for attrs in described.values()
        for key in attrs.meta
        if matches(r"DEPEND_\d+", key)
    }
    renamed = {
        snapshot.name: name
        for name, attrs in described.items()
        for snapshot in snapshots_of(attrs)
        if snapshot.unit == getattr(table[name], "unit", None)
    }
    owners = defaultdict(list)
    for name, attrs in described.items():
        is_data = attrs.text("VAR_TYPE").lower() in ("", "data") and name not in coordinates
        if is_data and isinstance(table[name], np.ndarray) and table[name].dtype.kind in "iufc":
            targets = {attrs.target(p, described) or renamed.get(attrs.text(p)) for p in WIDTHS}
            for target in filter(None, targets - {name}):
                owners[target].append(name)
    return dict(owners)


def warn_of_unlinked_errors(table: Table, written: Mapping[str, Attributes]) -> None:
    """Warn of error bars that no variable of a new file names, though a column of the table does.

    ``written`` has the attributes that go into the file. They lose a ``DELTA_PLUS_VAR`` if its
    column was renamed, or has another unit than the data.
    """
    named = {attrs.text(pointer) for attrs in written.values() for pointer in WIDTHS}
    for errors, owners in uncertainties_in(table).items():
        if errors.strip() not in named:
            warn(
                f"The file will not say that {quote(errors)} holds the error bars of "
                f"{quote(owners[0])}, so a mean would average them as plain data. Give both one "
                f"unit, and set DELTA_PLUS_VAR and DELTA_MINUS_VAR of {quote(owners[0])} to "
                f"{quote(errors)}, or to None."
            )
