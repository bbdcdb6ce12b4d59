"""The eleven days before 1972 on which Astropy prints another UTC than it was given."""

import numpy as np

from .._core.arrays.messages import LeapSecondWarning, duration, warn
from .._core.times.daytime import DAY_NS, SECOND_NS, DayTime
from .julian_dates import current_scales


class StepDays:
    """A count, over the blocks of one conversion, of the UTC readings that print otherwise."""

    def __init__(self) -> None:
        self._scales = current_scales()
        self._found: list[tuple[int, int]] = []

    def note(self, utc: DayTime) -> DayTime:
        """Count a block of readings, and pass it on."""
        if utc.day.min() < self._scales.offsets.steady_from:
            length = self._scales.day_length_ns(utc.day)
            step = np.abs(length - DAY_NS)
            # ERFA squeezes such a day into one Julian day, and prints that as 86,400 s.
            errors = np.rint(utc.ns / length * np.where(step < SECOND_NS // 2, step, 0))
            if count := np.count_nonzero(errors):
                self._found.append((int(count), int(errors.max())))
        return utc

    def warn(self, size: int) -> None:
        """Warn if any of so many readings counted."""
        if self._found:
            counts, errors = zip(*self._found, strict=True)
            warn(
                f"Astropy prints a different UTC for {sum(counts):,} of {size:,} times, by up to "
                f"{duration(max(errors))}: where a day before 1972 ends with a step, it stretches "
                "the day when it reads a date and not when it prints one. "
                "astropy_tt2000.encode() prints raw values as they are.",
                LeapSecondWarning,
            )
