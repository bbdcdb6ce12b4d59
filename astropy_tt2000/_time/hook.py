"""The hook, and everything else that needs the private names of ``astropy.time``.

``Time`` casts integer and complex input to float64 before a format sees it, which costs up
to 64 ns of a TT2000 value and all picoseconds of an EPOCH16 value. Object arrays pass that
cast. So for our three formats, and no others, a wrapper on ``Time._init_from_vals`` packs
the caller's arguments into one, and the format unpacks them.

Two smaller wrappers keep cdflib from taking our names, and let ECSV hold EPOCH16.
"""

import functools
import inspect
from dataclasses import dataclass
from typing import Any, ClassVar

import astropy
import numpy as np
from astropy.time import Time, TimeFormat, TimeInfo, TimeNumeric
from astropy.utils.masked import Masked

from .._core.arrays.block_loop import Array, Floats
from .._core.arrays.messages import warn

_MARK = "_astropy_tt2000_hook"
_HOOK_LOST = (
    f"astropy_tt2000 cannot hook into Time on astropy {astropy.__version__}, so integer and "
    "complex input would be rounded to float64. Call astropy_tt2000.register(). If that does not "
    "help, upgrade astropy-tt2000 or use astropy_tt2000.to_time(), which needs no hook."
)

_formats: dict[str, type["HookedFormat"]] = {}


@dataclass(slots=True)
class Arguments:
    """What the caller gave to ``Time``, untouched."""

    val: Any
    val2: Any = None
    location: Any = None


class HookedFormat(TimeNumeric):
    """A numeric format that gets its input before Astropy has cast it."""

    default_scale: ClassVar[str]
    _default_precision = 9

    @property
    def _default_scale(self) -> str:
        return self.default_scale

    def julian_dates(self, given: Arguments) -> tuple[Floats, Floats, Array | None]:
        """Return jd1, jd2 and the mask, in ``self.scale``."""
        raise NotImplementedError

    def chosen_subformat(self, pattern: str | None) -> str | None:
        """Return the subformat that a pattern selects, or None for the type's own values."""
        pattern = self.out_subfmt if pattern is None else pattern
        return None if pattern == "*" else self._select_subfmts(pattern)[0][0]

    def _check_val_type(self, val1: Array, val2: Array | None) -> tuple[Arguments, None]:
        if val1.dtype == object and val1.shape == () and isinstance(val1[()], Arguments):
            return val1[()], None
        raise RuntimeError(_HOOK_LOST)

    def set_jds(self, val1: Arguments, val2: None) -> None:
        """Set ``jd1`` and ``jd2`` from the caller's arguments."""
        self.jd1, self.jd2 = _masked(*self.julian_dates(val1))


def make_time(
    jd1: Floats, jd2: Floats, mask: Array | None, scale: str, format: str, location: Any = None
) -> Time:
    """Make a ``Time`` from normalised Julian dates, without the cost of normalising again."""
    time = Time(0.0, format="jd", scale=scale)
    time._time = Time.FORMATS[format](*_masked(jd1, jd2, mask), scale, 9, "*", "*", from_jd=True)
    time._format, time._location = format, location
    return time


def with_dates(time: Time, jd1: Floats, jd2: Floats, mask: Array | None, scale: str) -> Time:
    """Return a ``Time`` like this one, broadcast to other, normalised Julian dates."""
    new: Time = time.replicate() if time.shape == jd1.shape else np.broadcast_to(time, jd1.shape)
    options = (time.precision, time.in_subfmt, time.out_subfmt)
    new._time = type(time._time)(*_masked(jd1, jd2, mask), scale, *options, from_jd=True)
    return new


def without_deltas(time: Time) -> Time:
    """Drop UT1-UTC and TDB-TT from a ``Time`` that has moved, as Astropy's own sum does."""
    for name in "_delta_ut1_utc", "_delta_tdb_tt":
        vars(time).pop(name, None)
    return time


def refuse_lost_mask(time: Time) -> None:
    """Raise if a masked ``Time`` went through Astropy's own pickling.

    Its dates are then still ``Masked`` arrays, but their mask is None. ``time.mask`` hides that,
    and says that nothing is masked.
    """
    if getattr(time._time.jd2, "mask", False) is None:
        raise ValueError(
            "times: this Time has lost its mask, so its missing elements would pass for real ones. "
            "It was pickled by a process that had not imported astropy_tt2000, such as a worker: "
            "import the package there too."
        )


def install(formats: list[type[HookedFormat]]) -> None:
    """Register the formats and put the wrappers in place. Harmless if already done."""
    _formats.update({cls.name: cls for cls in formats})
    Time.FORMATS.update(_formats)
    if not hasattr(TimeFormat.__init_subclass__, _MARK):
        TimeFormat.__init_subclass__ = _guard_names(TimeFormat.__init_subclass__.__func__)
    if not hasattr(TimeInfo._represent_as_dict, _MARK):
        TimeInfo._represent_as_dict = _complex_as_text(TimeInfo._represent_as_dict)

    original = getattr(Time, "_init_from_vals", None)
    if getattr(original, _MARK, None) is _formats:
        return
    if original and list(inspect.signature(original).parameters)[1:4] == ["val", "val2", "format"]:
        Time._init_from_vals = _pack_arguments(original)
    else:
        warn(_HOOK_LOST)


def _pack_arguments(original: Any) -> Any:
    @functools.wraps(original)
    def init_from_vals(self: Time, val: Any, val2: Any, format: Any, *args: Any, **kw: Any) -> None:
        ours = isinstance(format, str) and format in _formats
        if not (ours and issubclass(self.FORMATS.get(format, object), HookedFormat)):
            original(self, val, val2, format, *args, **kw)
        elif isinstance(val, list | tuple) and val and isinstance(val[0], Time):
            original(self, val, val2, None, *args, **kw)
            self.format = format
        else:
            parcel = np.empty((), object)
            parcel[()] = Arguments(val, val2, self.location)
            original(self, parcel, None, format, *args, **kw)

    setattr(init_from_vals, _MARK, _formats)
    return init_from_vals


def _guard_names(original: Any) -> Any:
    """Defining a format registers it, so this is where a later import would displace ours."""

    @functools.wraps(original)
    def init_subclass(cls: type, /, **kwargs: Any) -> None:
        original(cls, **kwargs)
        name = vars(cls).get("name")
        if name in _formats and Time.FORMATS.get(name) is cls and not issubclass(cls, HookedFormat):
            if cls.__module__.partition(".")[0] == "cdflib":
                Time.FORMATS[name] = _formats[name]
            else:
                warn(
                    f"{cls.__module__} has replaced the exact time format {name!r} with its own. "
                    "Call astropy_tt2000.register() to get the exact one back."
                )

    setattr(init_subclass, _MARK, _formats)
    return classmethod(init_subclass)


def _complex_as_text(original: Any) -> Any:
    """ECSV has no complex numbers, so EPOCH16 goes into it as seconds with every decimal."""

    @functools.wraps(original)
    def represent_as_dict(info: TimeInfo, *args: Any, **kwargs: Any) -> dict[str, Any]:
        parts = original(info, *args, **kwargs)
        if parts.get("format") in _formats and np.iscomplexobj(parts.get("value")):
            parts["value"] = info._parent.to_value(parts["format"], "str")
        return parts

    setattr(represent_as_dict, _MARK, _formats)
    return represent_as_dict


def _masked(jd1: Floats, jd2: Floats, mask: Array | None) -> tuple[Any, Any]:
    if mask is None:
        return jd1, jd2
    first = Masked(jd1, mask=mask, copy=False)
    return first, Masked(jd2, mask=first.mask, copy=False)  # Time needs one shared mask.
