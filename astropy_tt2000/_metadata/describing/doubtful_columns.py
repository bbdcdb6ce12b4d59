"""Warnings about columns whose attributes may mislead a plot, an export or a new file."""

from collections.abc import Collection, Container, Iterable
from typing import Any

import astropy.units as u

from ..._core.arrays.messages import quote
from ..._core.text.unit_names import is_per_nucleon
from ..dependence import COORDINATES
from ..meta_keys import CONSTANTS, DESCRIBES
from ..variable_attributes import matches
from .description import Description
from .pointer_targets import was_left_behind
from .provenance import History, Identity
from .true_attributes import pointers_in_old_order
from .values_in_attributes import warn_of_copied_values


def warn_of_doubtful_columns(
    variables: Collection[Description],
    *,
    is_for_a_file: bool = False,
    spectrograms: Container[Description] = (),
) -> None:
    """Warn of the variables of one table whose unit or labels may be wrong. The cases are:

    - A column has the attributes of a variable of another name, and its values do not show that it
      is that variable renamed.
    - A column has no Astropy unit, only a ``UNITS`` text inherited from a variable of another name.
    - A column's channels were reordered, and its coordinate may not have been.
    - A column's unit may have lost "per nucleon".
    - A column's coordinate was left behind. The ``spectrograms`` of a plot warn of that themselves.

    A file passes every attribute on, so with ``is_for_a_file`` any column with a new name counts.
    """
    _warn_of_lost_per_nucleon(variables)
    for variable in variables:
        warn_of_copied_values(variable)
    _warn_of_coordinates_left_behind(one for one in variables if one not in spectrograms)
    _warn_of_renamed_columns([one for one in variables if is_for_a_file or _may_show_wrong(one)])


def _may_show_wrong(variable: Description) -> bool:
    """Tell whether the unit or the labels that a plot or an export shows may be another's."""
    has_only_old_text = (
        variable.unit is None and variable.attrs.text("UNITS") and "UNITS" not in variable.edited
    )
    is_changed = variable.history is not History.AS_READ
    return bool(has_only_old_text or is_changed or pointers_in_old_order(variable, variable.attrs))


def _warn_of_renamed_columns(variables: Collection[Description]) -> None:
    """Give one warning for all columns that have the attributes of a variable of another name.

    Such a column may be that variable renamed, or a new quantity that was computed from it. A
    column whose channels were reordered under its own name gets a warning too.
    """
    for one in variables:
        if pointers := pointers_in_old_order(one, one.attrs):
            one.warn(
                f"The channels of {quote(one.name)} are in another order than "
                f"when it was read, so its {' and '.join(pointers)} may no longer fit. If you "
                "reordered that coordinate too, confirm it with "
                f"table[{one.name!r}].info.meta[{DESCRIBES!r}] = {one.name!r}."
            )
    doubtful = [one for one in variables if one.identity is Identity.UNCLEAR]
    if not doubtful:
        return
    sentences = " ".join(
        f"Column {quote(one.name)} still has the CDF attributes of variable "
        f"{quote(one.snapshots[0].name)}."
        for one in doubtful
    )
    first = doubtful[0]
    home = f"table.meta[{CONSTANTS!r}]" if first.is_constant else "table"
    setting = f"{home}[{first.name!r}].info.meta[{DESCRIBES!r}]"
    first.warn(
        f"{sentences} They are used unchanged, but may not describe the column. If you only "
        f"renamed it, confirm that with {setting} = {first.name!r}. If it is a new quantity, set "
        f"{setting} = None, which drops all the old attributes except DEPEND_n.",
        *doubtful,
    )


def _warn_of_lost_per_nucleon(variables: Collection[Description]) -> None:
    """Warn of columns whose unit may have lost "per nucleon", which Astropy's units cannot express.

    Those are the columns that have a unit such as 1/MeV and no ``UNITS`` attribute, in a table
    where some variable's ``UNITS`` is per nucleon. They may have been computed from that variable.
    """
    doubtful = [v for v in variables if not v.attrs.text("UNITS") and _is_per_energy(v.unit)]
    others = (
        [v for v in doubtful[0].table.own.values() if v.stated.text("UNITS")] if doubtful else []
    )
    # Equal units may differ in "per nucleon", but a multiple of a column shares its very object.
    doubtful = [one for one in doubtful if not any(one.unit is other.unit for other in others)]
    for other in others:
        if doubtful and is_per_nucleon(text := other.stated.text("UNITS")):
            other.warn(
                f"The unit of {', '.join(quote(one.name) for one in doubtful)} is not per nucleon, "
                f"though {quote(other.name)} is in {quote(text)}. Astropy's "
                "units cannot express 'per nucleon', so a column computed from such a variable can "
                "lose it. Set info.meta['UNITS'] of the new column to its true unit, with or "
                "without '/nuc'."
            )
            return


def _is_per_energy(unit: Any) -> bool:
    """Tell whether a unit has an energy such as MeV in its denominator."""
    factors = zip(getattr(unit, "bases", ()), getattr(unit, "powers", ()), strict=True)
    return any(power < 0 and base.is_equivalent(u.eV) for base, power in factors)


def _warn_of_coordinates_left_behind(variables: Iterable[Description]) -> None:
    """Warn of each column that came without a ``DEPEND_n`` that varies in time."""
    for one in variables:
        for pointer in one.attrs.pointers():
            if matches(COORDINATES, pointer) and (cause := why_left_behind(one, pointer)):
                one.warn(f"{one.place} has no coordinate, since {cause}.")


def why_left_behind(variable: Description, pointer: str) -> str | None:
    """Return the end of a warning, if the column that ``pointer`` names did not come along."""
    name = variable.attrs.text(pointer)
    if not was_left_behind(variable, name):
        return None
    has_namesake = name in map(str.strip, variable.table.own)
    return (
        f"its {pointer} variable, {quote(name)}, is not in the table: it was left behind"
        f"{', and the one of that name is from another file' * has_namesake}. Add that column "
        "too, under any name, or join the tables with combine"
    )
