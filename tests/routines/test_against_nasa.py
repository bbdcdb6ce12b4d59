import numpy as np
import pytest
from support import (
    CASES,
    DAY,
    FILL,
    FROM_1960,
    FROM_1972,
    ILLEGAL,
    KINDS,
    LEAP,
    PAD,
    S,
    epoch,
    sample,
)

import astropy_tt2000 as tt

KNOWN = np.array([int(case["tt2000"]) for case in CASES])


def in_sliver(values):
    """Between two days of 1959 to 1971, which we print as second 60."""
    if values.dtype != np.int64:
        return np.zeros(values.shape, bool)
    return (values < FROM_1972) & (tt.breakdown(values).second == 60)


@pytest.mark.parametrize("style", [0, 2, 3, 4])
def test_encode_equals_the_known_values(style):
    expected = np.array([case[f"style{style}"] for case in CASES])
    keep = ~in_sliver(KNOWN)
    assert keep.sum() > 350
    assert tt.encode(KNOWN, style)[keep].tolist() == expected[keep].tolist()


def test_parse_and_to_epoch_equal_the_known_values():
    keep = ~in_sliver(KNOWN)
    texts = np.array([case["style3"] for case in CASES])
    np.testing.assert_array_equal(
        tt.parse(texts)[keep], np.where(KNOWN == ILLEGAL, FILL, KNOWN)[keep]
    )
    whole_ms = np.array([float(case["epoch"]) for case in CASES])
    fraction = np.array([int(text[-6:]) / 1e6 for text in texts]) * (KNOWN > ILLEGAL)
    np.testing.assert_array_equal(tt.to_epoch(KNOWN)[keep], (whole_ms + fraction)[keep])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("style", [None, 0, 2, 3, 4])
def test_encode_and_parse(nasa, kind, style):
    values = sample(kind, 1000)[: -3 if kind == "cdf_tt2000" else None]
    values = values[~in_sliver(values)]
    expected = [nasa.encode(kind, value, style) for value in values]
    assert tt.encode(values, style).tolist() == expected
    assert tt.parse(expected, to=kind).tolist() == [nasa.parse(kind, text) for text in expected]


@pytest.mark.parametrize("kind", KINDS)
def test_day_fractions_are_within_a_last_digit(nasa, kind):
    values = sample(kind, 1000)[: -3 if kind == "cdf_tt2000" else None]
    values = values[tt.breakdown(values).second < 60]
    expected = [nasa.encode(kind, value, 1) for value in values]
    for ours, theirs in zip(tt.encode(values, 1), expected, strict=True):
        assert abs(int(ours.replace(".", "")) - int(theirs.replace(".", ""))) <= 1
    # The library reads fractions in floats, and we read them exactly.
    error = tt.parse(expected, to=kind) - np.array([nasa.parse(kind, text) for text in expected])
    if kind == "cdf_epoch16":
        assert np.abs(error.real * 1e12 + error.imag).max() < 30
    else:
        assert np.abs(error).max() <= 1


@pytest.mark.parametrize("kind", KINDS)
def test_breakdown_and_compute(nasa, kind):
    values = sample(kind, 1000)
    np.testing.assert_array_equal(tt.compute(*tt.breakdown(values), to=kind), values)
    values = values[~in_sliver(values)]
    expected = [nasa.breakdown(kind, value) for value in values]
    assert np.transpose(tt.breakdown(values)).tolist() == expected
    computed = tt.compute(*np.transpose(expected), to=kind)
    assert computed.tolist() == [nasa.compute(kind, fields) for fields in expected]


def test_conversions_between_types(nasa):
    values = np.append(sample("cdf_tt2000", 1000), [FILL, PAD, ILLEGAL])
    values = values[~in_sliver(values)]
    assert tt.to_epoch16(values).tolist() == [nasa.from_tt2000("cdf_epoch16", v) for v in values]
    cut = np.array([nasa.from_tt2000("cdf_epoch", value) for value in values])
    excess = tt.to_epoch(values) - cut
    assert ((excess >= 0) & (excess <= 1)).all()
    for kind, scale, missing in (
        ("cdf_epoch", 1, [-1e31, 0]),
        ("cdf_epoch16", 1000, [-1e31 - 1e31j, 0]),
    ):
        epochs = sample(kind)
        ms = epochs.real * scale
        epochs = np.append(epochs[(ms > epoch("1708-01-01")) & (ms < epoch("2292-01-01"))], missing)
        assert tt.to_tt2000(epochs).tolist() == [nasa.to_tt2000(kind, value) for value in epochs]


# The five differences that are on purpose.


def test_a_false_leap_second_or_date_is_an_error(nasa):
    assert nasa.parse("cdf_tt2000", "2015-12-31T23:59:60.0") == nasa.parse(
        "cdf_tt2000", "2016-01-01T00:00:00.0"
    )
    assert nasa.parse("cdf_tt2000", "2500-01-01T00:00:00.0") == ILLEGAL
    for text in "2015-12-31T23:59:60.0", "2500-01-01T00:00:00.0":
        with pytest.raises(ValueError, match=text):
            tt.parse(text)


def test_offsets_are_applied_and_extra_digits_dropped(nasa):
    expected = nasa.parse("cdf_tt2000", "2016-12-30T10:00:00.123456789")
    for text in "2016-12-30T12:00:00.123456789+02:00", "2016-12-30T10:00:00.123456789999":
        assert tt.parse(text) == expected != nasa.parse("cdf_tt2000", text)


def test_fractions_of_a_millisecond_are_kept(nasa):
    value = epoch("2016-12-30") + 0.75
    assert tt.to_tt2000(value) == nasa.to_tt2000("cdf_epoch", value) + 750_000
    assert tt.to_epoch(tt.to_tt2000(value)) == value
    assert tt.encode(value) == nasa.encode("cdf_epoch", value) == "2016-12-30T00:00:00.000"


def test_the_day_fraction_stops_inside_a_leap_second(nasa):
    assert tt.encode(LEAP + S // 2, 1) == "20161231.9999999999"
    assert nasa.encode("cdf_tt2000", LEAP + S // 2, 1) == "20161231.1000005787"


def test_slivers_print_as_second_60_and_come_back(nasa):
    days = np.arange("1960-01-01", "1972-01-02", dtype="M8[D]")
    starts = np.array([nasa.parse("cdf_tt2000", f"{day}T00:00:00.0") for day in days])
    assert FROM_1960 < starts[0] < FROM_1960 + DAY
    np.testing.assert_array_equal(tt.to_tt2000(days), starts)
    texts = tt.encode(starts - 1)
    assert sum("T23:59:60." in text for text in texts) == len(days) - 2  # Two days were cut short.
    np.testing.assert_array_equal(tt.parse(texts), starts - 1)
    assert nasa.encode("cdf_tt2000", starts[-1] - 1).startswith("1972-01-01")
