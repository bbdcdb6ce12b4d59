"""The rules by which a column is averaged, and which of them a column gets."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table
from numpy.typing import DTypeLike

from ..._clocks import spellings
from ..._core.arrays.messages import quote, warn
from ..._metadata.dependence import TrueAttributes, attributes_that_hold
from ..._metadata.error_bars import uncertainties_in
from ..._metadata.meta_keys import DESCRIBES
from ..._metadata.variable_attributes import Attributes
from ..table_columns import kind_of, no_such_column
from .angles import Circle
from .column_kinds import (
    full_turns,
    has_physical_unit,
    is_quaternion,
    turn_of_parent,
)
from .rotations import Rotations
from .row_groups import Average, Groups


class Rule(NamedTuple):
    """How the rows around a new time become one."""

    average: Average | None
    """The function that combines the rows of a bin. None means: take the nearest row."""
    needs_bins: bool = True
    """Whether the rule works only with ``method="mean"``."""
    is_mean: bool = True
    """Whether the result is some mean of the rows, whose error shrinks with their number."""
    integer_type: DTypeLike | None = np.float64
    """The dtype of the result for an integer column. None keeps the column's own dtype."""
    keeps_range: bool = True
    """Whether limits and error bars are still true of the result."""
    turn: u.Quantity | None = None
    """For angles, a full turn. Its unit is assumed for a column that has no unit."""
    domain: tuple[float, float] | None = None
    """The least and the greatest input that is allowed. Others are skipped, with a warning."""


_ROUNDED_ONE = 1 + 1e-4  # A cosine up to this counts as 1.

NEAREST = Rule(None, needs_bins=False, is_mean=False, integer_type=None)
STANDARD = Rule(Groups.mean, needs_bins=False)
ERROR = Rule(Groups.error, is_mean=False, keeps_range=False)
AVG_TYPES = {
    "standard": STANDARD,
    "angle_degrees": STANDARD._replace(turn=360 * u.deg),
    "angle_radians": STANDARD._replace(turn=2 * np.pi * u.rad),
    "angle_hour": STANDARD._replace(turn=24 * u.h),
    "rms": Rule(Groups.root_mean_square, is_mean=False, keeps_range=False),
    "log": Rule(Groups.log),
    "decibel": Rule(Groups.decibel),
    "cosine": Rule(Groups.cosine, domain=(-_ROUNDED_ONE, _ROUNDED_ONE)),
    "geometric": Rule(Groups.geometric, domain=(0, np.inf)),
    "none": NEAREST,
}
RULES = AVG_TYPES | {
    "nearest": NEAREST,
    "median": Rule(Groups.median, is_mean=False),
    "sum": Rule(Groups.sum, is_mean=False, integer_type=np.int64, keeps_range=False),
    "min": Rule(Groups.min, is_mean=False, integer_type=None),
    "max": Rule(Groups.max, is_mean=False, integer_type=None),
    "or": Rule(Groups.bitwise_or, is_mean=False, integer_type=None, keeps_range=False),
    "error": ERROR,
}


class ColumnPlan(NamedTuple):
    """A column, and how it is to be resampled."""

    name: str
    column: Any
    attrs: TrueAttributes
    rule: Rule
    geometry: Circle | Rotations | None = None
    """How angles wrap, or that the values are quaternions. None for ordinary numbers."""
    error_of: tuple[Any, ...] = ()
    """For error bars: their data columns. An error counts only where one of these has a value."""


def rules_asked_for(rules: Any, table: Table, axis: str, method: str) -> dict[str, Rule]:
    """Check the argument ``rules`` of `resample`, and return a ``Rule`` for each column it names.

    ``axis`` is the name of the table's time column, and ``method`` is as in `resample`.
    """
    if not isinstance(rules, Mapping | None):
        raise TypeError(f"rules = {quote(rules)} must map columns to rules, as in {{'n': 'sum'}}")
    names, found = [name for name in table.colnames if name != axis], {}
    for name, text in (rules or {}).items():
        if name == axis:
            raise ValueError(f"rules: {quote(name)} is the time axis, which takes no rule")
        if name not in names:
            raise ValueError(f"rules: {no_such_column(name, names)}")
        place = f"rules[{quote(name)}] = {quote(text)}"
        rule = RULES.get(text.strip().lower()) if isinstance(text, str) else None
        if rule is None:
            choices = ", ".join(RULES) + ". The plain mean is 'standard'"
            raise ValueError(f"{place} is not a known rule. Choose from: {choices}")
        if rule.needs_bins and method != "mean":
            raise ValueError(
                f"{place} needs bins, and {method=} has none. "
                "Pass method='mean', which combines the rows in each time bin by this rule"
            )
        if not _suits(rule, table[name]):
            raise TypeError(
                f"{place} needs a column of real numbers, and {quote(name)} holds something else. "
                "Remove this rule, or use 'nearest'"
            )
        found[name] = rule
    return found


def column_plans(
    table: Table, names: list[str], asked: Mapping[str, Rule], method: str
) -> list[ColumnPlan]:
    """Decide how to resample each of the columns ``names``, and return the plans in that order.

    ``asked`` has the user's rules, by column name. With ``method="mean"``, the plan for a column of
    error bars depends on the plans for the data that they belong to.
    """
    owners = uncertainties_in(table)  # for each column of error bars, the names of its data
    plans = {name: _plan(table, name, asked.get(name), method) for name in names}
    for name in owners.keys() & plans.keys():
        data = [plans[owner] for owner in owners[name] if owner in plans]
        if method != "mean" and name not in asked:  # The error of an angle does not wrap.
            plans[name] = plans[name]._replace(geometry=None)
        elif method == "mean" and data and _suits(ERROR, table[name]):
            plans[name] = _plan_of_errors(plans[name], data, asked.get(name))
    return list(plans.values())


def coordinates_by_nearest_row(plans: list[ColumnPlan]) -> list[ColumnPlan]:
    """Return an extra nearest-row plan for each time-varying coordinate that would be averaged.

    Such a coordinate is a 2-D column of floats that a ``DEPEND_n`` names, such as energies. The
    caller compares the two results, to warn if rows with different energies were combined.
    """
    named = {plan.attrs.text(f"DEPEND_{n}") for plan in plans for n in range(1, plan.column.ndim)}
    return [
        plan._replace(rule=NEAREST, geometry=None)
        for plan in plans
        if plan.name in named and plan.rule.is_mean and kind_of(plan.column) == "f"
        if plan.column.ndim == 2 and plan.column.shape[1] > 1
    ]


def _plan(table: Table, name: str, asked: Rule | None, method: str) -> ColumnPlan:
    """Decide how to resample the column ``name``. ``asked`` is the user's rule for it, or None.

    The first of these that applies decides:

    1. Take the nearest row for text and times, and whenever ``method`` is "nearest".
    2. Follow the user's rule.
    3. Follow ``AVG_TYPE``, unless it is "standard", which some files give to every variable.
    4. Take the nearest row for integers with no unit, and treat quaternions as rotations.
    5. Average or interpolate. Angles go the short way round, unless ``AVG_TYPE`` is "standard".
    """
    column, attrs = table[name], attributes_that_hold(table, name)
    plan = ColumnPlan(name, column, attrs, NEAREST)
    if method == "nearest" or not _suits(STANDARD, column):
        return plan
    declared = None if asked else _declared_rule(column, name, attrs)
    if not asked and declared in (None, STANDARD):
        if kind_of(column) in "biu" and not has_physical_unit(table, name, attrs):
            return plan
        if is_quaternion(column, name, attrs):
            return plan._replace(rule=STANDARD, geometry=Rotations())

    stated = asked or declared
    if stated and stated.needs_bins and method != "mean":
        return plan._replace(rule=STANDARD)
    plan = plan._replace(rule=stated or STANDARD)
    # A median must wrap as a mean would: the median of 23:59 and 00:01 is not noon.
    if plan.rule.average is Groups.median:
        stated = _declared_rule(column, name, attrs)
    if kind_of(column) == "c" or (stated and stated.turn is None):
        return plan
    return plan._replace(geometry=_circle(table, name, attrs, stated.turn if stated else None))


def _circle(
    table: Table, name: str, attrs: TrueAttributes, turn: u.Quantity | None
) -> Circle | None:
    """Return how the angles in the column ``name`` wrap, or None if they need no wrapping.

    ``turn`` is the full turn given by the user's rule or ``AVG_TYPE``, or None. Warn if the column
    may be an angle that lost its unit when it was sliced from a vector.
    """
    turns = full_turns(table, name, attrs, turn)
    possible_turn = turn_of_parent(table, name, attrs) if turn is None else None
    if possible_turn and Circle.of_column(
        table[name], np.full_like(turns, possible_turn), is_declared=False
    ):
        warn(
            f"series[{quote(name)}] was taken from a vector with angles, and has no unit of its "
            "own. It is resampled as a plain number, which does not wrap at a full turn. If it is "
            "an angle, give it a unit such as u.deg."
        )
    return Circle.of_column(table[name], turns, is_declared=turn is not None)


def _plan_of_errors(plan: ColumnPlan, data: list[ColumnPlan], asked: Rule | None) -> ColumnPlan:
    """Return the plan for a column of error bars, when ``method`` is "mean".

    ``plan`` is the plan that the column would get as ordinary data. ``data`` has the plans of the
    columns that the error bars belong to, and ``asked`` is the user's rule or None. The first of
    these that applies decides:

    1. Follow the user's rule, or an ``AVG_TYPE`` other than "standard".
    2. If any of the data get a mean, compute the error of that mean.
    3. If all the data take the nearest row, do the same.
    4. Otherwise, as when the data get a median or a maximum, average the error bars.
    """
    avg_type = AVG_TYPES.get(plan.attrs.text("AVG_TYPE").lower(), STANDARD)
    rule = asked or avg_type
    if not asked and avg_type is STANDARD:
        if any(owner.rule.is_mean for owner in data):
            rule = ERROR
        elif all(owner.rule is NEAREST for owner in data):
            rule = NEAREST
    elif rule is not ERROR:
        return plan
    is_scalar = plan.column.ndim == 1  # One error may serve a whole vector.
    alike = tuple(d.column for d in data if is_scalar or d.column.shape == plan.column.shape)
    return plan._replace(rule=rule, geometry=None, error_of=alike)


def _declared_rule(column: Any, name: str, attrs: TrueAttributes) -> Rule | None:
    """Return the rule that a column's ``AVG_TYPE`` names, or None if it has no usable one.

    Warn if the ``AVG_TYPE`` is unknown, or does not suit the column's dtype.
    """
    text = spellings.scalar(attrs["AVG_TYPE"])
    if text is None:
        # A change of unit drops "angle_hour" as no longer true, but the values still wrap.
        inherited = AVG_TYPES.get(Attributes.of(column).text("AVG_TYPE").lower(), STANDARD)
        is_converted = column.info.unit is not None and attrs.meta.get(DESCRIBES, name) is not None
        return inherited if is_converted and inherited.turn is not None else None
    rule = AVG_TYPES.get(str(text).lower())
    if rule is None or not _suits(rule, column):
        warn(
            f"series[{quote(name)}] has AVG_TYPE = {quote(text)}, which is unknown or does not "
            "suit the column's dtype. It is resampled as if it had no AVG_TYPE. To choose how, "
            f"pass rules={{{quote(name)}: ...}}"
        )
        return None
    return rule


def _suits(rule: Rule, column: Any) -> bool:
    """Tell whether a rule can work on a column's type. Complex numbers have no order or angle."""
    if kind_of(column) == "c":
        return rule.turn is None and rule.average in (None, Groups.mean, Groups.sum)
    return rule is NEAREST or kind_of(column) in ("b", "i", "u", "f")
