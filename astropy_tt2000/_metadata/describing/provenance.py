"""What the user has done to a variable since it was read, as far as its name and values show."""

from __future__ import annotations

from enum import Enum, auto
from typing import TYPE_CHECKING, Any

import astropy.units as u
from astropy.time import Time

from ..meta_keys import DATA_SET, DESCRIBES, OWN_NAME, TARGETS, TIME_NAMES
from ..table_columns import is_real
from ..table_variables import same_values
from .sample_rows import Channels

if TYPE_CHECKING:
    from .description import Description


class Identity(Enum):
    """Whether a column is the quantity that its attributes were written for."""

    SAME = auto()
    """It is, or the user wrote them."""
    NEW = auto()
    """It is a new quantity that was made from that variable."""
    UNCLEAR = auto()
    """It has another name, and may be the variable renamed or a new quantity."""


class History(Enum):
    """Whether a column's values are those that were read."""

    AS_READ = auto()
    """They are, perhaps sliced or reordered. Also where there is no doubt to settle: the user made
    the column or said what it is, or it holds no numbers."""
    COMPUTED = auto()
    UNKNOWN = auto()


def is_declared_new(variable: Description) -> bool:
    """Tell whether the user has set ``meta["cdf_describes"]`` to None, for a new quantity."""
    return variable.stated.meta.get(DESCRIBES, "") is None


def identity_of(variable: Description) -> Identity:
    """Tell whether a column is the variable that was read. The first case that applies decides:

    1. It is the same if the user made it.
    2. It is new if the user has said so.
    3. It is the same if it is a time, has the variable's name, or ``cdf_describes`` is its name.
    4. It is new if its row shape has changed, or its unit cannot be converted to the old one.
    5. It is new if the variable is still in the table, with other values.
    """
    name, snapshots, meta = variable.name, variable.snapshots, variable.stated.meta
    if not snapshots:
        return Identity.SAME
    if is_declared_new(variable):
        return Identity.NEW
    was_renamed_by_series = OWN_NAME in meta and name.rstrip("_") in TIME_NAMES
    names = [meta.get(DESCRIBES, ""), *(snapshot.name for snapshot in snapshots)]
    is_copy = variable.packed_text and name in map(str.strip, names)
    if name in names or is_copy or was_renamed_by_series or isinstance(variable.values, Time):
        return Identity.SAME
    if not any(
        s.shape == variable.shape and _may_convert(s.unit, variable.unit) for s in snapshots
    ):
        return Identity.NEW
    for parent in filter(None, map(variable.table.own.get, names)):
        is_same_variable = set(parent.snapshots) & set(snapshots) and _share_a_file(
            parent, variable
        )
        if is_same_variable and not same_values(parent.values, variable.values):
            return Identity.NEW
    return Identity.UNCLEAR


def _share_a_file(one: Description, other: Description) -> bool:
    """Tell whether two variables with the same attributes may come from one file.

    Twin spacecraft, such as STEREO's, give the same names and attributes to different data.
    """
    pairs = ((one.stated.meta.get(key), other.stated.meta.get(key)) for key in (DATA_SET, TARGETS))
    return all(not (mine and theirs) or mine == theirs for mine, theirs in pairs)


def _may_convert(old: Any, new: Any) -> bool:
    """Tell whether one unit might be converted to another. It might, if either is None."""
    return old is None or new is None or old.is_equivalent(new, u.temperature())


def history_of(variable: Description) -> History:
    """Tell whether a column's values are those that were read, by its sample rows."""
    if not _is_compared(variable) or is_declared_new(variable):
        return History.AS_READ
    if variable.channels is None:
        return History.UNKNOWN
    return History.AS_READ if variable.channels.are_as_read() else History.COMPUTED


def channels_as_read(variable: Description) -> Channels | None:
    """Return a column's channels, if its sample rows show that it was at most sliced or reordered.

    They are not asked if the user has confirmed the column's attributes, with ``cdf_describes``.
    """
    channels = variable.channels if _is_compared(variable) else None
    return channels if channels and channels.are_as_read() else None


def moved_channels(variable: Description) -> Channels | None:
    """Return `channels_as_read`, if the column was indeed sliced or reordered."""
    channels = channels_as_read(variable)
    return channels if channels and channels.have_moved() else None


def old_indices(column: Description) -> list[int] | None:
    """Return where each channel of a column was when it was read, or None if that is not known.

    A column that still has its name and its row shape counts as unmoved, unless its values show
    otherwise.
    """
    if channels := channels_as_read(column):
        return channels.old_indices()
    has_its_shape = column.snapshots and column.snapshots[0].shape == column.shape
    return list(range(column.size)) if has_its_shape and column.identity is Identity.SAME else None


def indices_of_copy(column: Description) -> list[int] | None:
    """Return what `keep_sample_rows` needs for a copy at other times to have the same `History`."""
    return [] if column.history is History.COMPUTED else old_indices(column)


def _is_compared(variable: Description) -> bool:
    """Tell whether there is reason to compare a variable's values with those that were read."""
    is_confirmed = variable.stated.meta.get(DESCRIBES, "") == variable.name
    is_column = not (variable.is_constant or variable.cut_from)
    return bool(variable.snapshots) and is_column and is_real(variable.values) and not is_confirmed
