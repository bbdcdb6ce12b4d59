"""How a column is averaged, as its attributes, unit and type say, and any doubt about that."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import astropy.units as u
import numpy as np

from ..._clocks import spellings
from ..._core.arrays.block_loop import Array
from .. import telling_words
from ..dependence import WIDTHS
from ..table_columns import flat_rows, is_real, kind_of, missing_in, spans
from ..table_variables import units_text
from .component_units import full_turns, has_physical_unit, may_be_a_cut_angle
from .pointer_targets import stated_target
from .provenance import History, Identity, is_declared_new

if TYPE_CHECKING:
    from .description import Description

TURNS = {"angle_degrees": 360 * u.deg, "angle_radians": 2 * np.pi * u.rad, "angle_hour": 24 * u.h}
"""The full turn of each ``AVG_TYPE`` of angles. Its unit is assumed for a column that has none."""
_AVG_TYPES = {"standard", "rms", "log", "decibel", "cosine", "geometric", "none", *TURNS}
_CUMULATIVE_TURNS = 1.1
"""A column of angles that spans more turns than this may be cumulative."""


class Averaging(NamedTuple):
    """The rule that suits a column. `resample` weighs it against the method and the user's rule."""

    rule: str
    reason: str
    doubts: tuple[str, ...] = ()
    """Keys of ``DOUBTS``, in ``doubtful_rules.py``."""
    avg_type: str | None = None
    """Its ``AVG_TYPE`` in lower case, if that is usable."""


def averaging_of(column: Description) -> Averaging:
    """Return the rule of a column: that of its ``AVG_TYPE``, or else that of its kind of values."""
    if not is_real(column.values) and kind_of(column.values) != "c":
        return Averaging("nearest", "not numbers")
    avg_type, doubts = _avg_type(column)
    if avg_type not in (None, "standard"):  # Some files give "standard" to every variable.
        rule = str(avg_type).replace("none", "nearest")
        doubts += _doubt("flags", rule == "nearest" and _is_flag(column))
        return Averaging(rule, f"AVG_TYPE is {avg_type}", doubts, avg_type)
    found = _by_kind(column, is_standard=bool(avg_type))
    if column.error_bars_of:  # In a mean, they follow their data.
        is_named = any(column is stated_target(d, k) for d in column.error_bars_of for k in WIDTHS)
        may_be_changed = not is_named and column.history is History.UNKNOWN
        found = found._replace(doubts=_doubt("inherited link", may_be_changed))
    return found._replace(doubts=doubts + found.doubts, avg_type=avg_type)


def _doubt(key: str, condition: Any) -> tuple[str, ...]:
    """Return ``(key,)`` if the condition is true, and else no doubt."""
    return (key,) if condition else ()


def _avg_type(column: Description) -> tuple[str | None, tuple[str, ...]]:
    """Return a column's ``AVG_TYPE`` in lower case, or None if it has no usable one, and doubts.

    A column that was computed from another does not follow that one's ``AVG_TYPE``, unless it has
    taken its name too.
    """
    text, is_true = spellings.scalar(column.stated["AVG_TYPE"]), bool(column.attrs["AVG_TYPE"])
    if text is None or (is_declared_new(column) and not is_true):
        return None, ()
    avg_type = str(text).lower()
    if avg_type not in (_AVG_TYPES if is_real(column.values) else ("standard", "none")):
        return None, _doubt("unknown AVG_TYPE", is_true)
    if "AVG_TYPE" in column.edited:
        return avg_type, ()
    identity, history = column.identity, column.history
    if avg_type in TURNS and column.unit is not None:
        # After a change of unit, "angle_hour" is no longer true, but the values still wrap.
        return avg_type if is_true or identity is not Identity.NEW else None, ()
    is_doubtful = (history is History.COMPUTED and identity is not Identity.NEW) or (
        history is History.UNKNOWN and identity is not Identity.SAME
    )
    is_anothers = history is History.COMPUTED and identity is Identity.UNCLEAR
    doubts = _doubt("inherited AVG_TYPE", is_doubtful and avg_type != "standard")
    return avg_type if is_true and not is_anothers else None, doubts


def _by_kind(column: Description, is_standard: bool) -> Averaging:
    """Return the rule of codes, error bars, quaternions, angles or plain numbers.

    ``is_standard`` means that the column's ``AVG_TYPE`` is "standard".
    """
    if kind_of(column.values) in "biu" and not has_physical_unit(column):
        return Averaging("nearest", "integers with no unit", _doubts_of_integers(column))
    delta_of = column.table.deltas.get(column)
    has_wrong_unit = delta_of == "data" and not (column.unit and column.unit.is_equivalent(u.s))
    is_called_so = telling_words.is_called_an_error(column.name, column.descriptive_texts)
    seems_error = column.role == "error bars" or has_wrong_unit or is_called_so
    doubts = _doubt("errors", seems_error and delta_of != "support")
    if column.role in ("error bars", "widths"):  # These never wrap.
        return Averaging("standard", "widths, or error bars that follow no mean", doubts)
    found = _as_quaternion(column)
    if found.rule == "quaternion":
        return found._replace(doubts=doubts + found.doubts)
    doubts += found.doubts
    found = Averaging("standard", "AVG_TYPE is standard") if is_standard else _as_angle(column)
    return found._replace(doubts=doubts + found.doubts)


def _doubts_of_integers(column: Description) -> tuple[str, ...]:
    """Return the doubt about unitless integers that take the nearest row, if there is one.

    A flag may hide those of the other rows, and a measurement has a mean. Other codes are fine.
    """
    if _is_flag(column):
        return ("flags",)
    # OMNI gives its indices, such as Kp, the VAR_TYPE ignore_data.
    is_data = column.attrs.is_data or column.attrs.text("VAR_TYPE").lower() == "ignore_data"
    texts = [*column.descriptive_texts, column.attrs.text("UNITS")]
    is_code = kind_of(column.values) == "b" or telling_words.is_called_a_code(column.name, texts)
    return _doubt("integers", is_data and not is_code)


def _is_flag(column: Description) -> bool:
    """Tell whether a column holds integers that are called a flag, and not a measurement."""
    name, texts = column.name, [*column.descriptive_texts, column.attrs.text("UNITS")]
    is_code = kind_of(column.values) in "biu" and telling_words.is_called_a_code(name, texts)
    return is_code and telling_words.is_called_a_flag(name, texts)


def _as_quaternion(column: Description) -> Averaging:
    """Return the rule "quaternion" for four floats that are called so, and mostly have norm 1."""
    plain = Averaging("standard", "numbers")
    if kind_of(column.values) != "f" or column.size != 4 or column.unit not in (None, u.one):
        return plain
    is_named = telling_words.is_called_a_quaternion(column.name, column.descriptive_texts)
    if not (is_named or telling_words.hints_at_a_quaternion(column.name)):
        return plain
    rows = flat_rows(np.where(missing_in(column.values), np.nan, np.asarray(column.values)))
    with np.errstate(over="ignore"):
        norms = np.sqrt(np.square(rows[~are_no_rotations(rows)]).sum(axis=1))
    share = np.mean(np.abs(norms - 1) <= 0.1) if norms.size else 1.0  # of norms near 1
    if not is_named:
        return plain._replace(doubts=_doubt("perhaps quaternions", share == 1))
    if share < 0.5:
        return plain._replace(doubts=("not unit quaternions",))
    reason = "called a quaternion, with a norm near 1"
    return Averaging("quaternion", reason, _doubt("some norms", share < 1))


def are_no_rotations(rows: Array) -> Array:
    """Mark the quaternions, one in each row, that are all zero or not finite."""
    return np.asarray(~(np.isfinite(rows).all(axis=1) & rows.any(axis=1)))


def _as_angle(column: Description) -> Averaging:
    """Return the rule of numbers with nothing else to go by: "angle" or "standard"."""
    turns = full_turns(column, None)
    if kind_of(column.values) == "c" or np.isnan(turns).all():
        return Averaging("standard", "numbers", _doubt("cut angle", may_be_a_cut_angle(column)))
    doubts = _doubt("cumulative", (spans(column.values) > _CUMULATIVE_TURNS * turns).any())
    is_in_rad = "rad" in units_text(column.attrs, column.unit).lower()
    if is_in_rad and telling_words.is_called_a_dose(column.name, column.descriptive_texts):
        doubts = ("dose",)
    by_unit = column.unit is not None and column.unit.is_equivalent(u.deg)
    return Averaging("angle", "a unit of angle" if by_unit else "angles or local times", doubts)
