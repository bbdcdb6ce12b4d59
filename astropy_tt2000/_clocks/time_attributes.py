"""The attributes that CDF recommends for time variables."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta

from .._core.arrays.messages import quote, warn
from .._core.arrays.unwrapping import filled, plain, unit_of
from .._core.leap_seconds.table import LeapSecondTable
from .._core.times.cdf_types import EPOCH, TT2000, type_named
from .._core.times.counts_to_days import unit_in_ps
from .._time.exact_arithmetic import plus
from . import spellings
from .clock import Clock, origin_of
from .leap_seconds_included import steps_in


@dataclass(frozen=True)
class TimeAttributes:
    """Which clock a variable's numbers are on.

    Every field takes the spellings that real files use, and holds the standard one. A value
    that is not understood is kept as written, and a method that needs it raises `ValueError`.

    Parameters
    ----------
    time_base : str or date, optional
        What the count starts from, read on the clock itself: ``0 AD``, ``1900``, ``1970``,
        ``J2000``, ``4714 BC`` or a date.
    time_scale : str
        ``TT``, ``TAI``, ``UTC``, ``TDB``, ``GPS``, ``UT1``, ``TCB``, ``TCG`` or ``EME1950``.
    reference_position : str, optional
        ``Topocenter``, ``Geocenter``, ``Rotating Earth Geoid`` or a spacecraft.
    leap_seconds_included : str, optional
        The steps that a UTC clock took, as in ``[1961JAN01+1.42282s,...,1972JUL01+1s]``.
        Without it, the clock took them all.
    units : str or unit, optional
        The unit of time that the numbers count.
    resolution : str, number or Quantity, optional
        The smallest difference that the clock can show, such as ``"15258 ns"`` or ``"PT0.5S"``.
    absolute_error, relative_error : str, number or Quantity, optional
        The systematic and the random error. A bare number is in ``units``.
    bin_location : float
        Where the stamp sits in its bin, from 0 at the start to 1 at the end.

    See Also
    --------
    read_time : Read the times of a CDF file, applying these attributes.
    from_unix, from_julian_day, from_datenum, from_et : Convert the numbers of common clocks.

    Examples
    --------
    >>> from astropy_tt2000 import TimeAttributes
    >>> clock = TimeAttributes.from_dict({"Time_Base": "FIXED: 1970 (POSIX)", "UNITS": "sec"})
    >>> clock.to_time(1483207200).isot
    '2016-12-31T18:00:00.000000000'
    """

    time_base: str | None = None
    time_scale: str = "UTC"
    reference_position: str | None = None
    leap_seconds_included: str | None = None
    units: Any = None
    resolution: Any = None
    absolute_error: Any = None
    relative_error: Any = None
    bin_location: float = 0.5

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = spellings.scalar(getattr(self, field.name))
            if value is None:
                value = field.default
            elif field.name in _SPELLINGS:
                value = _SPELLINGS[field.name](value)
            else:
                value = spellings.quantity(value, self.units)
            object.__setattr__(self, field.name, value)

    @classmethod
    def from_dict(cls, attrs: Mapping[str, Any]) -> Self:
        """Pick the time attributes out of a variable's attributes, in any letter case.

        Parameters
        ----------
        attrs : mapping
            Names and values. Blanks and underscores in names do not count, numbers may be text,
            and other attributes are ignored.

        Returns
        -------
        TimeAttributes

        See Also
        --------
        to_dict : Get the attributes back, in their standard spelling.

        Examples
        --------
        >>> from astropy_tt2000 import TimeAttributes
        >>> TimeAttributes.from_dict({"Time_Scale": "Terrestrial Time (TT)"}).time_scale
        'TT'
        """
        names = {field.name.replace("_", ""): field.name for field in dataclasses.fields(cls)}
        keys = {key: re.sub(r"[\s_]", "", str(key)).lower() for key in attrs}
        return cls(**{names[bare]: attrs[key] for key, bare in keys.items() if bare in names})

    @classmethod
    def for_type(cls, name: str) -> Self:
        """Return the attributes that describe one of the CDF time types.

        Parameters
        ----------
        name : {"cdf_tt2000", "cdf_epoch", "cdf_epoch16"}
            The type.

        Returns
        -------
        TimeAttributes

        Raises
        ------
        ValueError
            If ``name`` is not one of the three types.

        Examples
        --------
        >>> from astropy_tt2000 import TimeAttributes
        >>> TimeAttributes.for_type("cdf_epoch").time_base
        '0 AD'
        """
        kind = type_named(name)
        if kind is TT2000:
            return cls("J2000", "TT", "Rotating Earth Geoid", units=u.ns, resolution=1 * u.ns)
        unit = u.ms if kind is EPOCH else u.ps
        steps = LeapSecondTable.from_erfa().leap_seconds_included()
        return cls("0 AD", "UTC", leap_seconds_included=steps, units=unit, resolution=1 * unit)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes that are set, under their upper-case ISTP names.

        Returns
        -------
        dict
            Text and numbers, ready for a CDF writer.

        See Also
        --------
        from_dict : Read such a dictionary.

        Examples
        --------
        >>> from astropy_tt2000 import TimeAttributes
        >>> TimeAttributes("1970", units="sec").to_dict()
        {'TIME_BASE': '1970', 'TIME_SCALE': 'UTC', 'UNITS': 's', 'BIN_LOCATION': 0.5}
        """
        attrs = {}
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(value, u.Quantity):
                if field.name != "resolution" and isinstance(self.units, u.UnitBase):
                    value = float(value.to_value(self.units))
                else:
                    value = f"{np.format_float_positional(value.value, trim='-')}{value.unit}"
            if value is not None:
                attrs[field.name.upper()] = str(value) if isinstance(value, u.UnitBase) else value
        if self.time_scale == "TT":
            attrs["TIME_SCALE"] = "Terrestrial Time"
        return attrs

    def to_time(self, values: Any) -> Time:
        """Turn numbers on this clock into a `~astropy.time.Time`, exactly for integers.

        Every day of the count has 86,400 s.

        Parameters
        ----------
        values : number or array-like
            Counts from ``time_base``. A unit on them outranks ``units``.

        Returns
        -------
        astropy.time.Time
            On the clock's own scale, which is TAI for GPS and TDB for EME1950. NaN and CDF's
            fill and pad values are masked.

        Raises
        ------
        ValueError
            If the base or the unit is not given, if the base, scale, unit or list of leap
            seconds is not understood, if a text is not a number, or if a time is outside the
            calendar.
        TypeError
            If the values are neither numbers nor text.

        Warns
        -----
        AstropyUserWarning
            If the scale is ``EME1950``, which is taken as TDB from 1950-01-01.
        LeapSecondWarning
            If the scale is UTC, and a time lies on one of the eleven days before 1972 that end
            with a step of UTC.

        See Also
        --------
        astropy_tt2000.to_time : Convert raw CDF values, text or datetime64.

        Examples
        --------
        >>> from astropy_tt2000 import TimeAttributes
        >>> TimeAttributes("1980-01-06", "GPS", units="s").to_time(1167264017.5).utc.isot
        '2016-12-31T23:59:60.500000000'
        """
        base, scale = self.time_base, self.time_scale
        if scale not in spellings.SCALES:
            raise ValueError(f"TIME_SCALE = {quote(scale)} is not {', '.join(spellings.SCALES)}")
        if scale == "EME1950":
            warn("EME1950 names a frame, not a time scale: taking it as TDB from 1950-01-01")
            base, scale = "1950-01-01", "TDB"
        if base is None:
            raise ValueError("TIME_BASE is not given, so the numbers count from an unknown time")
        unit = self.units if unit_of(values) is None else unit_of(values)
        if not (isinstance(unit, u.UnitBase) and unit.is_equivalent(u.s)):
            raise ValueError(f"UNITS = {quote(unit)} is not a known unit of time")
        listed = self.leap_seconds_included if scale == "UTC" else None
        steps = None if listed is None else steps_in(listed)
        return Clock(origin_of(base), unit_in_ps(unit), scale.lower(), steps).to_time(values)

    def bin_edges(self, time: Time, width: u.Quantity | TimeDelta) -> tuple[Time, Time]:
        """Return the start and end of the bins in which times sit at ``bin_location``.

        Parameters
        ----------
        time : astropy.time.Time
            The stamps.
        width : Quantity or TimeDelta
            The elapsed time in each bin, leap seconds included. It broadcasts against ``time``.

        Returns
        -------
        start, end : astropy.time.Time
            In the scale and format of ``time``, and masked where it or ``width`` is.

        Raises
        ------
        ValueError
            If ``bin_location`` is not from 0 to 1, or ``width`` is negative.
        TypeError
            If ``time`` is not a ``Time``, or ``width`` has no unit of time.

        Examples
        --------
        >>> import astropy.units as u
        >>> from astropy_tt2000 import TimeAttributes, to_time
        >>> start, end = TimeAttributes(bin_location=1).bin_edges(to_time("2017-01-01"), 2 * u.s)
        >>> start.isot, end.isot
        ('2016-12-31T23:59:59.000000000', '2017-01-01T00:00:00.000000000')
        """
        if not (isinstance(self.bin_location, float) and 0 <= self.bin_location <= 1):
            raise ValueError(f"BIN_LOCATION = {quote(self.bin_location)} is not from 0 to 1")
        if not isinstance(time, Time):
            raise TypeError(f"time must be a Time, not {type(time).__name__}: see to_time")
        if not isinstance(width, TimeDelta):
            if not (isinstance(unit := unit_of(width), u.UnitBase) and unit.is_equivalent(u.s)):
                raise TypeError(f"width = {quote(width)} needs a unit of time")
            # TimeDelta would take a masked Quantity as days, whatever its unit.
            data, mask = plain(width, "width")
            width = TimeDelta(np.asarray(filled(data, mask, 0), float) * unit)
            if mask is not None:
                width[mask] = np.ma.masked
        if np.any(width < 0 * u.s):
            raise ValueError("width must not be negative")
        return plus(time, width * -self.bin_location), plus(time, width * (1 - self.bin_location))


_SPELLINGS: dict[str, Any] = {
    "time_base": spellings.time_base,
    "time_scale": spellings.time_scale,
    "reference_position": spellings.reference_position,
    "leap_seconds_included": spellings.step_list,
    "units": spellings.units,
    "bin_location": spellings.number,
}
