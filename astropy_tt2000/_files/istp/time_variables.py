"""A file's time variables as ``Time``."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._clocks import spellings
from ..._clocks.leap_seconds_included import steps_in
from ..._clocks.time_attributes import TimeAttributes
from ..._core.arrays.block_loop import Array, Fault
from ..._core.arrays.messages import LeapSecondWarning, naming, quote, warn, warn_of_data
from ..._core.arrays.unwrapping import filled
from ..._core.leap_seconds.table import LeapSecondTable, leap_second_table
from ..._core.times.cdf_types import EPOCH16, TT2000, CdfType
from ..._core.times.daytime import SAFE_DAYS, SECOND_NS
from ..._routines.conversions import to_time
from ..._routines.text_and_fields import encode
from ..._time.fast_paths import J2000_JD
from ..._time.numeric_input import Raw
from ..._time.raw_conversion import in_scale, raw_to_dates
from ..container.cdf_file import CdfFile, Variable
from ..container.stored_values import Rows
from .fill_values import read_times
from .instants import row_stamps, without_empty_mask
from .missed_leap_seconds import header_for
from .time_axes import Axis, read_rows
from .time_range import TimeRange


@dataclasses.dataclass(frozen=True)
class Selection:
    """Which rows of an axis are wanted, and how their times are to be read."""

    time_range: TimeRange | None = None
    drop_missing: bool = False
    scale: str = "utc"
    correct_leap_seconds: bool = False

    def read(self, file: CdfFile, axis: Axis) -> tuple[Time, Rows]:
        """Return the times of the wanted rows of an axis, and the numbers of those rows.

        With a time range, those are the rows in it. Otherwise they are all rows, or with
        ``drop_missing`` all that have a time.
        """
        rows = self._rows_near_range(file, axis)
        time = self.read_rows(file, axis, axis, rows)
        if self.time_range is not None:
            epoch16 = None  # Raw EPOCH16 values have picoseconds, which a Time loses.
            if axis.counts.kind is EPOCH16 and time.ndim == 1 and not own_steps(axis.counts):
                epoch16 = raw_values(axis.counts, EPOCH16, axis, rows)
            keep = self.time_range.holds(row_stamps(time), epoch16)
        elif self.drop_missing and time.masked:
            keep = ~row_stamps(time).mask
        else:
            return time, rows
        if keep.all():
            return time, rows
        return without_empty_mask(time[keep]), np.asarray(rows, np.int64)[keep]

    def read_rows(self, file: CdfFile, source: Axis, row_axis: Axis, rows: Rows) -> Time:
        """Read the times of ``source`` at these rows of ``row_axis``.

        The two are the same axis, unless ``source`` is a further time column of the table. There is
        a warning if TT2000 values were written with another leap-second table than ours, or if an
        EPOCH or EPOCH16 variable has a ``TIME_SCALE`` other than UTC.
        """
        place, kind = source.variable.place, source.counts.kind
        if kind is None:
            return untyped_time(file, source, self.scale, row_axis, rows)
        values = raw_values(source.counts, kind, row_axis, rows)
        if kind is TT2000:
            header = header_for(file.leap_date, leap_second_table.get())
            if complaint := header.complaint(values, self.correct_leap_seconds):
                warn(f"{place}: {complaint}.", LeapSecondWarning)
            if self.correct_leap_seconds:
                with naming_invalid_times(source.counts.place):
                    values = header.corrected(values)
        elif (time_scale := stated_scale(source.counts)) not in (None, "UTC"):
            warn_of_data(
                f"{place}: TIME_SCALE says {time_scale}, but {kind.cdf_name} is taken as UTC. "
                "If the attribute is right, convert the raw values with TimeAttributes.to_time."
            )
        return typed_time(source, kind, values, self.scale)

    def first_and_last(self, file: CdfFile, axis: Axis) -> list[str]:
        """Return the earliest and latest time of a whole axis as UTC text, or [] if it has none."""
        rows, kind = range(axis.length), axis.counts.kind
        if kind is None:
            time = untyped_time(file, axis, "utc", axis, rows).ravel()
            present = time[~time.mask] if time.masked else time
            return [encode(present.min()), encode(present.max())] if present.size else []
        values = raw_values(axis.counts, kind, axis, rows)
        values = values[kind.missing(values) == 0]
        if not values.size:
            return []
        ends = np.array([values.min(), values.max()])
        if kind is not TT2000 and own_steps(axis.counts):
            return list(encode(typed_time(axis, kind, ends, "utc")))
        with naming_invalid_times(axis.counts.place):
            if kind is TT2000 and self.correct_leap_seconds:
                ends = header_for(file.leap_date, leap_second_table.get()).corrected(ends)
            return list(encode(Raw(kind, ends)))

    def _rows_near_range(self, file: CdfFile, axis: Axis) -> Rows:
        """Return the rows in or near the time range, found from raw values without converting them.

        All rows are returned if there is no range, or the raw values cannot be compared with it:
        for a constant, text, plain numbers, or an EPOCH with its own ``LEAP_SECONDS_INCLUDED``.
        """
        counts, kind = axis.counts, axis.counts.kind
        if not (self.time_range and kind and counts.length):
            return range(axis.length)
        if kind is not TT2000 and own_steps(counts):
            return range(axis.length)
        header = header_for(file.leap_date, leap_second_table.get())
        near = []
        for rows in counts.slabs():
            values, _ = counts.read(rows)
            if kind is TT2000 and self.correct_leap_seconds:
                with naming_invalid_times(axis.counts.place):
                    values = header.corrected(values)
            near.append(self.time_range.rows_near(values, kind) + rows.start)
        near_rows = np.concatenate(near)
        are_consecutive = near_rows.size and near_rows[-1] - near_rows[0] < near_rows.size
        return range(near_rows[0], near_rows[-1] + 1) if are_consecutive else near_rows


@contextmanager
def naming_invalid_times(place: str) -> Iterator[None]:
    """Prefix ``place``, the file's and variable's names, to an error about an invalid time value.

    Any other `ValueError` is not the file's fault, and passes unchanged.
    """
    try:
        yield
    except ValueError as error:
        if Fault.behind(error) is None:
            raise
        with naming(place, ValueError):
            raise


def raw_values(variable: Variable, kind: CdfType, axis: Axis, rows: Rows) -> Array:
    """Read the raw numbers of a variable of the CDF time type ``kind``, at these rows of ``axis``.

    Missing values are replaced by that type's standard fill value.
    """
    return filled(*read_rows(variable, axis, rows, read_times), kind.fill)


def typed_time(axis: Axis, kind: CdfType, values: Array, scale: str) -> Time:
    """Convert raw values of the CDF time type ``kind``, read from ``axis``, to a ``Time``.

    The result is in the time scale ``scale``. EPOCH and EPOCH16 values are taken as UTC, unless the
    variable has a valid, non-standard ``LEAP_SECONDS_INCLUDED`` (see `own_steps`).
    """
    with naming_invalid_times(axis.counts.place):
        if kind is TT2000 or (steps := own_steps(axis.counts)) is None:
            return raw_to_dates(Raw(kind, values), scale, "values").as_time(kind.name)
        clock = dataclasses.replace(TimeAttributes.for_type(kind.name), leap_seconds_included=steps)
        return in_scale(clock.to_time(values), scale).replicate(kind.name)


def untyped_time(file: CdfFile, source: Axis, scale: str, row_axis: Axis, rows: Rows) -> Time:
    """Read a time that has no CDF time type, at rows of ``row_axis``, as a ``Time`` in ``scale``.

    ``source`` is the time to read. It is ``row_axis`` itself, or a further time column on it.

    - Text is parsed.
    - THEMIS's numbers count from the axis's origin, in seconds unless ``UNITS`` says otherwise.
    - Other numbers follow ``TIME_BASE``, ``UNITS`` and the other time attributes.

    The result has the format ``cdf_tt2000``, so a time outside that type's range is an error.
    """
    data, mask = read_rows(source.counts, row_axis, rows, read_times)
    values = data if mask is None else np.ma.array(data, mask=mask)
    clock = TimeAttributes.from_dict(source.counts.attrs)
    clock = dataclasses.replace(clock, leap_seconds_included=own_steps(source.counts))
    if (origin := source.origin) and origin.kind:
        origin_axis = Axis(origin, origin)
        start = np.unique(raw_values(origin, origin.kind, origin_axis, range(origin_axis.length)))
        if start.size != 1 or origin.kind.missing(start).any():
            raise ValueError(
                f"{file.name}: {quote(source.counts.name)} counts from the origin "
                f"{quote(origin.name)}, which is not one valid time"
            )
        with naming_invalid_times(source.counts.place):
            base = encode(Raw(origin.kind, start))[0]
        clock = dataclasses.replace(
            clock, time_base=base, units=u.s if clock.units is None else clock.units
        )
    with naming(source.counts.place, TypeError, ValueError):
        time = to_time(values) if source.counts.is_text else clock.to_time(values)
        extremes = (time.min(), time.max()) if time.size else ()
        for end in extremes:
            if not end.mask and abs(end.jd - J2000_JD) > SAFE_DAYS:
                raise ValueError(
                    f"{end.isot} is {TT2000.out_of_range}. To get such times, convert the "
                    "variable's raw values with TimeAttributes.to_time"
                )
        return in_scale(time, scale).replicate(TT2000.name)


def stated_scale(variable: Variable) -> str | None:
    """Return the scale that a variable's ``TIME_SCALE`` names, if it names a known one."""
    time_scale = spellings.scalar(variable.attr("TIME_SCALE"))
    scale = None if time_scale is None else spellings.time_scale(time_scale)
    return scale if scale in spellings.SCALES else None


def own_steps(variable: Variable) -> str | None:
    """Return a variable's ``LEAP_SECONDS_INCLUDED``, or None if its times are to be taken as UTC.

    The result is None if the attribute:

    - is absent, or is a word such as "yes";
    - is the standard list of leap seconds;
    - cannot be parsed, or adds up to less than the 10 s of 1972. This gives a warning.
    """
    if not any("LEAP" in name for name in variable.attr_names):
        return None
    listed = TimeAttributes.from_dict(variable.attrs).leap_seconds_included
    if listed is None or listed == LeapSecondTable.from_erfa().leap_seconds_included():
        return None
    try:
        if steps_in(listed).sum_ns < 10 * SECOND_NS:
            raise ValueError("the list adds up to less than the 10 s that TAI-UTC was in 1972")
    except ValueError as error:
        if any(character.isdigit() for character in listed):  # "yes" or "N/A" is no list.
            warn_of_data(
                f"variable {quote(variable.name)}: its LEAP_SECONDS_INCLUDED is ignored and its "
                f"times are taken as plain UTC, since {error}"
            )
        return None
    return listed
