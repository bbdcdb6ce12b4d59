"""The rule of each column, from its description, the method and the rules that the user gives."""

from collections.abc import Mapping

import astropy.units as u
import numpy as np

from ..._core.arrays.messages import quote
from ..._metadata.dependence import WIDTHS
from ..._metadata.describing.averaging import TURNS
from ..._metadata.describing.component_units import full_turns
from ..._metadata.describing.description import Description
from .arithmetic.angles import Circle
from .arithmetic.rotations import Rotations
from .column_rules import RULES, ColumnPlan, suits

_DOUBTS_OF_A_MEAN = {"integers", "flags", "errors", "inherited link"}
"""These do not matter when values are interpolated."""


def column_plans(
    columns: Mapping[str, Description], asked: Mapping[str, str], method: str
) -> list[ColumnPlan]:
    """Decide how to resample each of a table's ``columns``, and return the plans in that order.

    Both ``columns`` and ``asked``, which has the user's rules, go by the names in the result.
    """
    plans: dict[Description, ColumnPlan] = {}
    for name in sorted(columns, key=lambda name: bool(columns[name].error_bars_of)):
        column = columns[name]  # Error bars come last, since they follow their data's rule.
        data = [plans[owner] for owner in column.error_bars_of if owner in plans]
        plans[column] = errors = _plan(name, column, data, asked.get(name), method)
        for one in data:
            plans[one.column] = one._replace(error_links=one.error_links + _links(one, errors))
    return [plans[column] for column in columns.values()]


def _plan(
    name: str, column: Description, data: list[ColumnPlan], asked: str | None, method: str
) -> ColumnPlan:
    """Return one column's plan. ``data`` has the plans of the columns whose error bars it holds.

    Apart from its reason and doubts, a plan follows from the rule's name, whoever chose that.
    """
    if method == "nearest":
        return ColumnPlan(name, column, "nearest", "method='nearest'")
    rule, reason, doubts, avg_type = column.averaging
    of_errors = _rule_of_errors(data) if method == "mean" and suits("error", column) else None
    if method != "mean":
        doubts = tuple(doubt for doubt in doubts if doubt not in _DOUBTS_OF_A_MEAN)
        if RULES[rule].needs_bins:
            rule, reason = "standard", f"{reason}, which only a mean follows"
    if of_errors == "error" and any(one.rule_name == "sum" for one in data):
        doubts += ("sum and mean",)
    if of_errors and avg_type in (None, "standard"):
        rule, reason = of_errors, f"error bars of data with the rule {data[0].rule_name}"

    if asked == "error" and of_errors == "sum_error":
        rule, reason = "sum_error", "named in rules, as the error bars of a sum"
    elif asked and asked != rule:
        # Where the user names the rule that it would get anyway, the reason stays, so that the
        # results of both kinds of call can be stacked with no conflict in their meta.
        rule, reason = asked, "named in rules"
    follows_data = of_errors and rule in (of_errors, "error", "sum_error")
    # One error may serve a whole vector.
    beside = [one.column for one in data if follows_data and column.shape in ((), one.column.shape)]
    geometry = _geometry(name, column, rule)
    return ColumnPlan(name, column, rule, reason, geometry, tuple(beside), () if asked else doubts)


def _rule_of_errors(data: list[ColumnPlan]) -> str | None:
    """Return the rule that error bars get from the rules of their data, or None if there are none.

    - If any of the data get a mean, it is the error of that mean.
    - If any are summed, it is the error of that sum.
    - If all take the nearest row, so do the errors.
    - Otherwise, as beside a median or a maximum, the error bars are averaged.
    """
    if not data:
        return None
    if any(one.rule.is_mean for one in data):
        return "error"
    if any(one.rule_name == "sum" for one in data):
        return "sum_error"
    return "nearest" if all(one.rule.average is None for one in data) else "standard"


def _links(data: ColumnPlan, errors: ColumnPlan) -> tuple[tuple[str, str], ...]:
    """Return the pointers from resampled data to their error bars, which a slice or a sum drops."""
    old, old_errors = data.column, errors.column
    names = {old_errors.name, *(snapshot.name for snapshot in old_errors.snapshots)}
    is_error = errors.rule_name == ("sum_error" if data.rule_name == "sum" else "error")
    is_alike = old.unit == old_errors.unit and old.shape == old_errors.shape
    if is_error and (is_alike or data.rule_name == "sum") and "errors" not in data.rule.outdates:
        return tuple((key, old_errors.name) for key in WIDTHS if old.stated.text(key) in names)
    return ()


def _geometry(name: str, column: Description, rule: str) -> Circle | Rotations | None:
    """Return how a column's values wrap under this rule, or None for ordinary numbers."""
    if rule == "quaternion":
        return Rotations()
    # A median must wrap as a mean would: the median of 23:59 and 00:01 is not noon.
    wraps_as = (column.averaging.avg_type or "angle") if rule in ("median", "std") else rule
    declared = TURNS.get(wraps_as)
    if declared is None and wraps_as != "angle":
        return None
    turns = full_turns(column, declared)
    if rule == "angle" and np.isnan(turns).all():  # The user says that these hours wrap.
        turns = full_turns(column, np.nan * u.h)
        if np.isnan(turns).all():
            raise ValueError(
                f"rules[{quote(name)}] = 'angle' needs a unit of angle, or hours. Give "
                "the column one, or use 'angle_degrees', 'angle_radians' or 'angle_hour'"
            )
    return None if np.isnan(turns).all() else Circle(turns[:, None], declared is not None)
