import dask.array as da
import numpy as np
import pytest
from astropy.time import Time
from support import FILL, LEAP, epoch

import astropy_tt2000 as tt
from astropy_tt2000._core.times.cdf_types import EPOCH, TT2000
from astropy_tt2000._time.numeric_input import Raw

UNIX = 1577836800
ROUTINES = [
    *(tt.to_time, tt.to_tt2000, tt.to_epoch, tt.to_epoch16, tt.to_datetime64, tt.to_unix),
    *(tt.to_julian_day, tt.to_datenum, tt.to_et, tt.encode, tt.breakdown, tt.cross_check),
    lambda times: tt.diff(times, times),
    lambda times: tt.compare(LEAP, times),
]


def warned_once(call, match):
    with pytest.warns(tt.DoubtfulTimeWarning, match=match) as caught:
        result = call()
    assert len(caught) == 1
    return result


@pytest.mark.parametrize("routine", ROUTINES)
def test_every_routine_warns_once_unless_the_type_is_stated(routine):
    values = np.array([FILL, UNIX, UNIX + 60])
    warned_once(lambda: routine(values), "taken as CDF_TIME_TT2000.*from_unix")
    routine(Raw(TT2000, values))
    routine(values.view([("nseconds", "i8")]))
    routine(Time(values, format="cdf_tt2000"))


def test_the_warning_names_the_callers_line():
    with pytest.warns(tt.DoubtfulTimeWarning) as caught:
        tt.encode(UNIX)
    assert caught[0].filename == __file__


def test_results_do_not_change():
    text = warned_once(lambda: tt.encode(float(UNIX)), "taken as CDF_EPOCH")
    assert text == tt.encode(Raw(EPOCH, UNIX)) == "0000-01-19T06:17:16.800"
    assert warned_once(lambda: tt.diff(UNIX + 60.0, float(UNIX)), "from_unix") == 60 * 10**6


@pytest.mark.parametrize(
    "values", [10**8, 10**14, [np.nan, 0.0, -1e31, epoch("0099-12-31")], [FILL] * 70_000 + [UNIX]]
)
def test_doubtful(values):
    warned_once(lambda: tt.to_unix(values), "taken as")


@pytest.mark.parametrize(
    "values",
    [
        *(10**8 - 1, 10**14 + 1, -UNIX, epoch("0100-01-01"), UNIX + 0j),
        *([], [FILL], [0.0, np.nan], [UNIX] * 70_000 + [LEAP]),
    ],
)
def test_not_doubtful(values):
    assert np.shape(tt.to_unix(values)) == np.shape(values)


def test_the_chunks_of_a_dask_array_share_one_warning():
    lazy = da.from_array(np.array([np.nan] * 2 + [UNIX] * 18), chunks=2)
    warned_once(tt.breakdown(lazy).year.compute, "CDF_EPOCH")
    warned_once(tt.diff(lazy, lazy).compute, "CDF_EPOCH")


@pytest.mark.parametrize(
    "call",
    [
        lambda: tt.to_tt2000(float(UNIX)),
        lambda: tt.to_datetime64(float(UNIX)),
        lambda: tt.to_time(-5.0),
        lambda: tt.diff(LEAP, float(UNIX)),
        lambda: tt.diff(-1.0, -1.0),
    ],
)
def test_range_errors_for_floats_say_what_was_assumed(call):
    with pytest.raises(ValueError, match="from_unix") as error:
        call()
    assert str(error.value).count("CDF_EPOCH was assumed") == 1


@pytest.mark.parametrize("fields", [[2019, 3, 4, 5, 6, 7, 8], [[2019, 3, 4], [2020, 1, 1]]])
def test_fields_in_one_list_are_pointed_to_the_star(fields):
    years = warned_once(lambda: tt.compute(fields, to="cdf_epoch"), r"compute\(\*fields\)")
    assert years.flat[1] == epoch("0003-01-01")
    with pytest.raises(ValueError, match=r"compute\(\*fields\)"):
        tt.compute(fields)


def test_a_list_of_years_is_no_cause_for_doubt():
    assert tt.compute([2019, 2020, 2021], to="cdf_epoch")[1] == epoch("2020-01-01")
    assert tt.compute([2019, 3, 4], 2, to="cdf_epoch")[1] == epoch("0003-02-01")
