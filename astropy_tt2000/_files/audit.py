"""The checks of a file's time variables that ``tt2000 check`` reports."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._clocks import spellings
from .._clocks.time_attributes import TimeAttributes
from .._core.arrays.block_loop import Array
from .._core.arrays.messages import LeapSecondWarning, plural, printable, quote
from .._core.leap_seconds.table import leap_second_table
from .._core.times.cdf_types import EPOCH16, TT2000, CdfType
from .._core.times.daytime import SECOND_NS
from .._routines.comparison import cross_check, diff
from .._routines.conversions import to_datetime64
from .._routines.text_and_fields import encode
from .._time.numeric_input import Raw
from .._time.raw_conversion import time_to_raw
from .container.cdf_file import CdfFile, Variable, open_cdf
from .container.refusals import is_refusal
from .istp.bin_widths import absent_widths
from .istp.missed_leap_seconds import header_for
from .istp.time_axes import Axes, Axis
from .istp.time_variables import (
    naming_invalid_times,
    own_steps,
    raw_values,
    stated_scale,
    typed_time,
    untyped_time,
)
from .name_date import date_complaint


@dataclass
class VariableReport:
    """The facts about one time variable. The fields are the keys of ``tt2000 check --json``."""

    name: str
    type: str
    shape: list[int] | None = None
    missing: int = 0
    earliest: str | None = None
    latest: str | None = None
    backward_steps: int = 0
    in_leap_seconds: int = 0
    usual_step_ns: int | None = None
    largest_gap_ns: int | None = None
    cross_check_max_ns: int | None = None
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: str | None = None


@dataclass
class FileReport:
    """The facts about one file. The fields are the keys of ``tt2000 check --json``."""

    path: str
    leap_second_date: str | None = None
    variables: list[VariableReport] = field(default_factory=list)
    error: str | None = None
    checksum_ok: bool | None = None
    problems: list[str] = field(default_factory=list)


def audit_file(path: str) -> FileReport:
    """Verify a file's checksum and the date in its name, and examine each of its time variables.

    If the file or a variable cannot be read, the cause is in its report's ``error``, not raised.
    """
    report = FileReport(path)
    try:
        with open_cdf(path) as file:
            report.leap_second_date = str(file.leap_date) if file.leap_date else None
            report.checksum_ok = file.checksum_holds()
            if report.checksum_ok is False:
                report.problems.append("the MD5 checksum is wrong, so the file has been changed")
            axes = Axes(file)
            report.variables = [_audit_axis(axes, axis) for axis in axes.all]
            if complaint := date_complaint(path, _ends_of_rows(axes, report.variables)):
                report.problems.append(complaint)
    except OSError as error:
        if not is_refusal(error, printable(path)):
            raise
        report.error = error.strerror or str(error)
    except ValueError as error:
        report.error = _message_without_file_name(error, printable(path))
    return report


def _ends_of_rows(axes: Axes, reports: list[VariableReport]) -> Iterator[str]:
    """Yield the earliest and latest time of each axis, but not a constant or a THEMIS origin."""
    for axis, report in zip(axes.all, reports, strict=True):
        has_rows = axis.counts.length is not None or axis.is_folded
        if report.earliest and report.latest and has_rows and not _is_origin(axes, axis):
            yield from (report.earliest, report.latest)


def _is_origin(axes: Axes, axis: Axis) -> bool:
    """Tell whether this is the time, such as 1970, from which a THEMIS time counts."""
    return any(axis.variable is other.origin for other in axes.all)


def _audit_axis(axes: Axes, axis: Axis) -> VariableReport:
    """Return the report on one time axis of a file. ``axes`` are all the file's time axes.

    It covers attributes that contradict the time type, bin widths that the file lacks, variables
    with another number of records than the axis, statistics of the times, and the cross-check
    against Astropy. Warnings from reading the times go into ``notes``.
    """
    report = VariableReport(axis.variable.name, axis.variable.cdf_type)
    if axis.origin:
        report.notes.append(
            f"its times are the values of {quote(axis.counts.name)}, "
            f"counted from the time in {quote(axis.origin.name)}"
        )
    if axis.variable.kind:
        report.problems += _attributes_against_type(axis.variable, axis.variable.kind)
    report.notes += absent_widths(axes.file, axis)
    for variable in axes.file.variables:
        is_padded_to_length = variable.is_sparse and (variable.length or 0) < axis.length
        fits = is_padded_to_length or variable.kind or variable.length in (None, 0, axis.length)
        if not fits and axes.of_data(variable) == axis and variable is not axis.counts:
            records = plural(variable.length or 0, "record")
            report.notes.append(f"{quote(variable.name)} depends on it, but has {records}")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", LeapSecondWarning)  # The cross-check says it better.
        try:
            values, kind = _read_raw_times(axes.file, axis, report)
            if axis.counts.length is None and not axis.is_folded and axis.length:
                values = values[0, ...]
            with naming_invalid_times(axes.file.name):
                valid = _add_statistics(report, values, kind)
                if valid.size and not _is_origin(axes, axis):  # That is never converted to TT2000.
                    _add_cross_check(report, valid, kind)
        except ValueError as error:
            report.error = _message_without_file_name(error, axes.file.name)
    report.notes += dict.fromkeys(str(warning.message) for warning in caught)
    return report


def _read_raw_times(file: CdfFile, axis: Axis, report: VariableReport) -> tuple[Array, CdfType]:
    """Return all the times of an axis as raw values of a CDF time type, and that type.

    - Plain numbers, such as seconds since 1970, are converted to TT2000.
    - TT2000 is returned as stored. If the writer's leap-second table differs from the current one
      in a way that matters, ``report`` gets a problem.
    - EPOCH and EPOCH16 are returned as stored, unless a non-standard ``LEAP_SECONDS_INCLUDED`` must
      be applied. ``report`` then says so.
    """

    def as_raw(time: Time, kind: CdfType) -> tuple[Array, CdfType]:
        with naming_invalid_times(file.name):
            return time_to_raw(time, kind), kind

    rows = range(axis.length)
    if (kind := axis.counts.kind) is None:
        return as_raw(untyped_time(file, axis, "utc", axis, rows), TT2000)
    values = raw_values(axis.counts, kind, axis, rows)
    if kind is TT2000:
        header = header_for(file.leap_date, leap_second_table.get())
        if complaint := header.complaint(values):
            report.problems.append(complaint)
    elif own_steps(axis.counts):
        report.notes.append("its LEAP_SECONDS_INCLUDED has been applied")
        return as_raw(typed_time(axis, kind, values, "utc"), kind)
    return values, kind


def _add_statistics(report: VariableReport, values: Array, kind: CdfType) -> Array:
    """Put the counts, time range and steps of raw times into ``report``.

    Backward steps, or having only missing times, are problems. Returns the times that are not
    missing, as a 1-D array.
    """
    report.shape = list(values.shape)
    positions = np.flatnonzero(kind.missing(values) == 0)
    report.missing = values.size - positions.size
    valid = values.ravel()[positions]
    if not valid.size:
        if values.size:
            report.problems.append("every time is missing")
        return valid
    utc = to_datetime64(Raw(kind, values), unit="D", leap="nat").ravel()[positions]
    ends = np.array([valid.min(), valid.max()])
    report.earliest, report.latest = encode(Raw(kind, ends)).tolist()
    report.in_leap_seconds = int(np.isnat(utc).sum())

    # With several times in a record, only each record's first must follow the one before.
    per_record = values[0].size if values.ndim > 1 else 1
    records, firsts = np.unique(positions // per_record, return_index=True)
    stamps = valid[firsts]
    backward = records[1:][stamps[1:] < stamps[:-1]]
    report.backward_steps = backward.size
    if backward.size:
        listed = ", ".join(map(str, backward[:10])) + (", ..." if backward.size > 10 else "")
        where = "records" if backward.size > 1 else "record"
        report.problems.append(f"{plural(backward.size, 'backward step')}, at {where} {listed}")

    ordered = np.sort(stamps)
    with suppress(ValueError):  # A gap of over 292 years overflows int64 nanoseconds.
        steps = diff(Raw(kind, ordered[1:]), Raw(kind, ordered[:-1]))
        steps = np.sort(steps[steps > 0])
        if steps.size:
            report.usual_step_ns = int(steps[(steps.size - 1) // 2])
            report.largest_gap_ns = int(steps[-1])
    return valid


def _add_cross_check(report: VariableReport, valid: Array, kind: CdfType) -> None:
    """Compare CDF's conversion of raw times with Astropy's, and put the result into ``report``.

    A disagreement is a problem, but goes into ``notes`` if it is under 1 s for EPOCH or EPOCH16.
    Times outside the range of TT2000 are skipped.
    """
    utc = to_datetime64(Raw(kind, valid), unit="D")
    beyond = (utc < np.datetime64("1707-09-23")) | (utc > np.datetime64("2292-04-10"))
    if kind is not TT2000 and beyond.any():
        skipped = plural(int(beyond.sum()), "time")
        report.notes.append(f"the cross-check skipped {skipped} outside the range of TT2000")
        valid = valid[~beyond]
    result = cross_check(Raw(kind, valid))
    report.cross_check_max_ns = result.max_difference
    if not result.ok:
        # EPOCH is UTC itself, so the drift before 1972 only matters once it is converted.
        harmless = kind is not TT2000 and result.max_difference < SECOND_NS
        (report.notes if harmless else report.problems).append(str(result))


def _attributes_against_type(variable: Variable, kind: CdfType) -> list[str]:
    """Return a sentence for each attribute that contradicts a variable's CDF time type.

    ``UNITS``, ``TIME_BASE`` and ``TIME_SCALE`` are checked. Text that is not recognised is ignored.
    """
    stated, true = TimeAttributes.from_dict(variable.attrs), TimeAttributes.for_type(kind.name)
    wrong: dict[str, Any] = {}
    fitting = (true.units, u.s) if kind is EPOCH16 else (true.units,)
    if isinstance(stated.units, u.UnitBase) and stated.units not in fitting:
        wrong["UNITS"] = true.units
    if stated.time_base in spellings.BASES and stated.time_base != true.time_base:
        wrong["TIME_BASE"] = true.time_base
    if stated_scale(variable) not in (None, true.time_scale):
        wrong["TIME_SCALE"] = true.time_scale
    return [
        f"{name} is {quote(variable.attr(name))}, but for {kind.cdf_name} it is '{value}'"
        for name, value in wrong.items()
    ]


def _message_without_file_name(error: ValueError, name: str) -> str:
    """Return the message of an error about the file ``name``, without that name at its start.

    An error that does not name the file is a bug, and is raised again.
    """
    if not is_refusal(error, name):
        raise error
    return str(error).removeprefix(name).lstrip(":, ")
