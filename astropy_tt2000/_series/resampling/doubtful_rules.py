"""Warnings about the rules that `resample` chose: one for each kind of doubt, in each call."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..._core.arrays.messages import quote
from ..._metadata.describing.description import Description
from ..._metadata.table_columns import kind_of, missing_in
from .column_rules import ColumnPlan

DOUBTS = {
    "integers": (
        "holds integers with no known unit, so it takes the nearest row, though it varies within "
        "a bin",
        {"standard": "for the mean", "sum": "for the sum", "nearest": "if they are codes"},
    ),
    "flags": (
        "is a flag, and takes the nearest row. So it is 0 in some bins whose other rows are "
        "flagged, though the means include those rows",
        {"or": "for every bit that is set in a bin", "nearest": "to keep the nearest row"},
    ),
    "errors": (
        "seems to be an uncertainty, but is not the DELTA_PLUS_VAR of any data column in the table "
        "whose unit it fits, so it gets the plain mean",
        {"error": "for the error of a mean", "standard": "to keep the plain mean"},
    ),
    "sum and mean": (
        "holds the error bars of both a sum and a mean, and becomes the error of the mean",
        {"sum_error": "for the error of the sum"},
    ),
    "inherited link": (
        "was made from error bars and is taken as such, but its values may have been changed",
        {"error": "if they are still error bars", "standard": "for the plain mean"},
    ),
    "unknown AVG_TYPE": (
        "has AVG_TYPE = {avg_type}, which is unknown or does not suit the column's dtype, and is "
        "ignored",
        {"standard": "for the plain mean, or name another rule"},
    ),
    "inherited AVG_TYPE": (
        "has AVG_TYPE = {avg_type} from the variable that was read, but its values may have been "
        "changed since. It gets the rule {rule}",
        {"{avg_type}": "if it is still that quantity", "standard": "for the plain mean"},
    ),
    "not unit quaternions": (
        "is called a quaternion, but its norm is not near 1, so it is taken as plain numbers",
        {"quaternion": "to scale it to 1 as a rotation", "standard": "for plain numbers"},
    ),
    "perhaps quaternions": (
        "has four components of norm 1, but no whole word calls it a quaternion, so it is taken as "
        "plain numbers",
        {"quaternion": "if it is one", "standard": "if it is not"},
    ),
    "some norms": (
        "is taken as quaternions, so rows whose norm is not near 1 are scaled to 1 too",
        {"quaternion": "if that is right", "standard": "for plain numbers"},
    ),
    "cumulative": (
        "spans more than a full turn, and some of its angles were combined the short way round",
        {"standard": "if they are cumulative", "angle": "if they wrap"},
    ),
    "dose": (
        "is described as a dose, but its unit, rad, is taken as radians, so it wraps at 2 pi",
        {"standard": "if it is a dose", "angle": "if it is an angle"},
    ),
    "cut angle": (
        "was taken from a vector with angles, and has no unit of its own. It is resampled as a "
        "plain number, which does not wrap at a full turn",
        {"angle_degrees": "if it is an angle in degrees", "standard": "if it is not"},
    ),
}
"""For each kind of doubt: what the warning says of a column, and the rules that settle it."""


def plans_to_compare(plans: list[ColumnPlan]) -> list[ColumnPlan]:
    """Return extra plans, whose results serve only to tell whether a doubt matters.

    - Integers that take the nearest row are also taken by their minimum and their maximum.
    - Flags are also taken by the rule "or", in the rows where some averaged data have a value.
    - Angles that may be cumulative are also taken as plain numbers.
    - A coordinate that varies in time and is averaged, such as energies, is also taken by the
      nearest row. That is a 2-D column of floats that a ``DEPEND_n`` names.

    The ``reason`` of each extra plan is the doubt that it is for.
    """
    averaged = tuple(
        plan.column for plan in plans if plan.rule.average and plan.column.attrs.is_data
    )
    trials = []
    for plan in plans:
        column = plan.column
        is_coordinate = (
            column in column.table.coordinates and len(column.shape) == 1 and column.size > 1
        )
        is_mixed = is_coordinate and plan.rule.is_mean and kind_of(column.values) == "f"
        wanted = [
            ("integers", "min", "integers" in plan.doubts),
            ("integers", "max", "integers" in plan.doubts),
            ("cumulative", "standard", "cumulative" in plan.doubts),
            ("channels", "nearest", is_mixed),
        ]
        if "flags" in plan.doubts and np.asarray(column.values).any():
            beside = averaged if column.size == 1 else ()
            trials.append(plan._replace(rule_name="or", reason="flags", only_beside=beside))
        trials += [
            plan._replace(rule_name=rule, reason=doubt, geometry=None)
            for doubt, rule, is_wanted in wanted
            if is_wanted
        ]
    return trials


def warn_of_doubts(
    plans: list[ColumnPlan], columns: dict[str, Any], tried: list[tuple[ColumnPlan, Any]]
) -> None:
    """Give one warning for each kind of doubt that the ``plans`` have.

    ``columns`` are their results, by name. ``tried`` has each of `plans_to_compare` with its
    result. A doubt that was tried so needs a warning only if the other rule gave other numbers.
    """
    matters: dict[tuple[str, str], bool] = defaultdict(bool)
    matters |= {(plan.name, "flags"): False for plan in plans}  # A flag of only 0 is not tried.
    for trial, other in tried:
        if trial.reason == "channels":
            _warn_if_channels_are_mixed(trial.column, columns[trial.name], other)
        elif trial.reason == "flags":
            flags = columns[trial.name]
            is_set = (np.asarray(other) != 0) & ~missing_in(other)
            is_hidden = is_set & (np.asarray(flags) == 0) & ~missing_in(flags)
            matters[trial.name, "flags"] = bool(is_hidden.any())
        else:
            matters[trial.name, trial.reason] |= _differ(columns[trial.name], other)
    for doubt in DOUBTS:
        found = [p for p in plans if doubt in p.doubts and matters.get((p.name, doubt), True)]
        if found:
            found[0].column.warn(_message(doubt, *found), *(plan.column for plan in found))


def _message(doubt: str, first: ColumnPlan, *others: ColumnPlan) -> str:
    """Return the warning for one kind of doubt, about the columns of these plans."""
    what, rules = DOUBTS[doubt]
    avg_type = first.column.stated["AVG_TYPE"]
    what = what.format(avg_type=quote(avg_type), rule=quote(first.rule_name))
    also = (
        f" The same doubt holds for {', '.join(quote(p.name) for p in others)}." if others else ""
    )
    (rule, use), *more = rules.items()
    rule = rule.format(avg_type=str(avg_type).strip())
    return (
        f"{first.column.place} {what}.{also} Pass rules={{{quote(first.name)}: {rule!r}}} "
        f"{use}{''.join(f', or {other!r} {its_use}' for other, its_use in more)}."
    )


def _differ(column: Any, other: Any) -> bool:
    """Tell whether two resampled columns differ by more than rounding, where both have values."""
    values, others = np.asarray(column), np.asarray(other)
    same = np.isclose(values, others, 1e-6, 1e-9) if kind_of(column) == "f" else values == others
    return not (same | missing_in(column) | missing_in(other)).all()


def _warn_if_channels_are_mixed(coordinate: Description, combined: Any, nearest: Any) -> None:
    """Warn if resampling combined spectra whose channels have different energies or angles.

    ``coordinate`` is a column that varies in time. ``combined`` is that column averaged or
    interpolated, and ``nearest`` is the same column taken from the nearest row. Small differences
    do no harm. The warning comes if, in some channel, the two differ by more than the spacing of
    the channels, as when the instrument changes mode or sweeps the other way.
    """
    new, old = np.asarray(combined), np.asarray(nearest)  # NaN lies under the masks of floats.
    with np.errstate(invalid="ignore"):
        steps = np.pad(np.abs(np.diff(old)), ((0, 0), (1, 1)), "edge")
        spacing = np.fmax(steps[:, :-1], steps[:, 1:])
        is_mixed = ((np.abs(new - old) > spacing) & (spacing > 0)).any(axis=1)
    if is_mixed.any():
        coordinate.warn(
            f"{coordinate.place} is the coordinate (DEPEND_n) of a spectrum, and its values "
            "change by more than the channel spacing between rows that were averaged or "
            f"interpolated. So {is_mixed.sum():,} of {len(new):,} new rows mix different energies "
            "or angles. Split the table by instrument mode, and resample each part separately."
        )
