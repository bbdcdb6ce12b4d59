import datetime
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FILL, KINDS, LEAP, PAD, S, tt2000

import astropy_tt2000 as tt

NOON = tt2000("2016-12-31T12:00", 36)
TYPED = {
    "2016-12-31": NOON - 43_200 * S,
    "20161231": NOON - 43_200 * S,
    "2016-12-31 12:00": NOON,
    "2016-12-31T12": NOON,
    "  2016-12-31t12:00:00z\t": NOON,
    "2016/12/31 12:00:00 UTC": NOON,
    "2016-366T12:00": NOON,
    "2016-12-31T12:00:00,25": NOON + S // 4,
    "2016-12-31T14:00:00+02:00": NOON,
    "2016-12-31 06:30 -0530": NOON,
    "2016-12-31\xa012:00": NOON,
    "31-DEC-2016 12:00:00.000": NOON,
    "31 december 2016 12:00": NOON,
    "20161231120000": NOON,
    "20161231T120000Z": NOON,
    "20161231.5": NOON,
    "2016-12-31T12:00:00.123.456.789.999Z": NOON + 123_456_789,
    "2017-1-1 1:59:60.5+02": LEAP + S // 2,
    "Dec 31 2016 11:59:60.5 PM": LEAP + S // 2,
    "2016-12-31T12:00 PM": NOON,
    "2016-12-31 12:00 am": NOON - 43_200 * S,
    "31 Dec 2016 1 p.m. +01:00": NOON,
    "2016-12-31/12": NOON,
    "12/12/2016": tt2000("2016-12-12", 36),
    "2016-12-31T24:00": LEAP + S,
    "2016-12-30T24:00:00.000-12:00": NOON,
}
TYPED |= dict.fromkeys(
    ["2021-03", "2021/03", "03/2021", "March 2021", "Mar-2021", "2021 mar"], tt2000("2021-03", 37)
)
TYPED |= dict.fromkeys(
    [
        *("2021-03-24/17:06:07", "2021:083:17:06:07", "2021 083 17:06:07", "2021-083/17:06:07"),
        *("2021-03-24_17:06:07", "20210324_170607", "2021_03_24_170607", "20210324 170607"),
        *("2021.03.24 17:06:07", "2021 03 24 17:06:07", "24Mar2021 17:06:07"),
        *("March 24, 2021 5:06:07 PM", "Mar. 24th, 2021, 17:06:07", "MAR-24-2021 at 5:06:07pm UT"),
        *("24/03/2021 17:06:07", "3/24/2021 5:06:07 PM", "24.03.2021 17:06:07"),
    ],
    tt2000("2021-03-24T17:06:07", 37),
)


@pytest.mark.parametrize(("text", "value"), TYPED.items())
def test_parse_reads_what_people_type(text, value):
    assert tt.parse(text) == value


def test_forms_can_be_mixed_as_str_or_bytes():
    assert tt.parse(list(TYPED)).tolist() == list(TYPED.values())
    assert tt.parse([text.encode() for text in TYPED]).tolist() == list(TYPED.values())
    assert tt.parse(np.array([b"2016-12-31T12", b"20161231.5"])).tolist() == [NOON] * 2
    assert tt.parse(np.array(["2016-12-31T12"], ">U300")).tolist() == [NOON]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2016", "ambiguous.*dayfirst=True"),
        ("03.04.2016", "ambiguous"),
        ("24/03/16", "two digits"),
        ("13/13/2016", "month"),
        ("31/04/2016", "no such day"),
        ("2016.12", "known form"),
        ("2016.366", "known form"),
        ("2016-13", "month"),
        ("2016-12 12:00", "known form"),
        ("2015-02-29T00:00:00", "no such day"),
        ("2016-00-10T00:00:00", "month"),
        ("2016-01-32T00:00:00", "no such day"),
        ("2015-366", "no such day"),
        ("2016-12-31T24:00:01", "hour"),
        ("2016-12-31T24:00:00.0000000001", "hour"),
        ("2016-12-31T25:00", "hour"),
        ("9999-12-31T24:00", "0000 to 9999"),
        ("2016-12-31T12:60:00", "minute"),
        ("2016-12-31T12:00:60", "second"),
        ("2016-12-31T23:59:61", "ends before"),
        ("2015-12-31T23:59:60", "no leap second"),
        ("2016-12-31T23:59:60+02:00", "second"),
        ("2016-12-31T12:00+25:00", "time zone"),
        ("1961-07-31T23:59:59.99", "ends before"),
        ("1600-01-01T00:00:00", "1707-09-22 to 2292-04-11"),
        ("31-Dez-2016", "month"),
        ("2016-12-31T13:00 PM", "1 to 12"),
        ("2016-12-31T12:00:0\u0661", "known form"),
        ("2016-12-31T12:00:0\u0130", "known form"),
        ("", "known form"),
    ],
)
def test_bad_text_deep_in_a_uniform_array_is_named(text, cause):
    texts = np.full((300, 300), "2016-12-30T12:00:00", "U30")
    texts[250, 7] = text
    texts[250, 9] = "later nonsense"
    with pytest.raises(ValueError, match=re.escape(f"text[250, 7] = {text!r}: ") + f".*{cause}"):
        tt.parse(texts)


def test_dayfirst_settles_dates_with_the_year_last_and_no_others():
    texts = ["03/04/2021", "2021-03-04"]
    march, april = tt2000("2021-03-04", 37), tt2000("2021-04-03", 37)
    assert tt.parse(texts, dayfirst=True).tolist() == [april, march]
    assert tt.parse(texts, dayfirst=False).tolist() == [march, march]
    with pytest.raises(ValueError, match=r"text\[1\].*day was said to come first"):
        tt.parse(["03/04/2021", "03/24/2021"], dayfirst=True)
    with pytest.raises(TypeError, match="dayfirst must be"):
        tt.parse(texts, dayfirst="no")


@pytest.mark.parametrize("wrap", [list, np.array])
def test_text_over_256_characters_is_refused(wrap):
    assert tt.parse(wrap(["2016-12-31T12".rjust(256)])).tolist() == [NOON]
    with pytest.raises(ValueError, match=r"text\[1\].*256 characters") as error:
        tt.parse(wrap(["2016-12-31", "2016-12-31" + " " * 5000]))
    assert len(str(error.value)) < 200


@pytest.mark.parametrize("source", KINDS)
@pytest.mark.parametrize("style", range(5))
def test_fill_and_pad_text_of_any_type_stay_fill_and_pad(source, style):
    markers = dict(zip(KINDS, ([FILL, PAD], [-1e31, 0.0], [-1e31 - 1e31j, 0j]), strict=True))
    text = tt.encode(markers[source], style)
    for target in KINDS:
        assert tt.parse(text, to=target).tolist() == markers[target]


@given(
    st.datetimes(datetime.datetime(2017, 1, 3), datetime.datetime(2290, 1, 1)),
    st.sampled_from(["%Y-%m-%dT", "%Y/%m/%d ", "%Y-%jt", "%d-%b-%Y  ", "%Y%m%dT"]),
    st.integers(-1439, 1439),
)
def test_any_date_in_any_form_and_zone_gives_its_value(when, date_form, zone):
    local = when + datetime.timedelta(minutes=zone)
    sign = "-" if zone < 0 else "+"
    text = f"{local:{date_form}%H:%M:%S.%f}{sign}{abs(zone) // 60:02}:{abs(zone) % 60:02}"
    assert tt.parse(text) == tt2000(when, 37)


@given(
    st.integers(0, 26),
    st.integers(0, 2),
    st.text("0123456789-:.TZ+ ", max_size=2) | st.text(max_size=3),
)
def test_mangled_text_gives_the_standard_librarys_value_or_a_clear_error(at, cut, insert):
    good = "2024-02-29T13:45:59.123456"
    text = good[:at] + insert + good[at + cut :]
    try:
        value = tt.parse(text, to="cdf_epoch16")
    except ValueError as error:
        assert str(error).startswith("text = ")  # noqa: PT017
        return
    # Pad lone digits, which the standard library does not take.
    iso = re.sub(r"(?<=[-T ])(\d)(?=[-T :])", r"0\1", re.sub(r"\s+", " ", text.strip("\0").strip()))
    when = datetime.datetime.fromisoformat(iso)
    since = (
        when.replace(tzinfo=None)
        - datetime.datetime(1, 1, 1)
        - (when.utcoffset() or datetime.timedelta())
    )
    assert (value.real, value.imag // 10**6) == (
        (since.days + 366) * 86_400 + since.seconds,
        since.microseconds,
    )
