"""The recipes of docs/how_do_i.rst, run as printed and compared with plain NumPy."""

import doctest
import re
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.utils.masked import Masked

import astropy_tt2000 as tt

PAGE = (Path(__file__).parents[1] / "docs" / "how_do_i.rst").read_text(encoding="utf-8")
OPENING, *PARTS = re.split(r"(?m)^(.+)\n-{5,}$", PAGE)
SECTIONS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))
SECOND = 10**9


def run(text, names):
    exec("".join(step.source for step in doctest.DocTestParser().get_examples(text)), names)
    return names


@pytest.fixture
def names():
    """The page's tables. Alpha has a gap and fill, and a tenth of the other values are masked."""
    names, random = run(OPENING, {}), np.random.default_rng(0)
    for table, name in ("alpha", "B_total"), ("beta", "B_total"), ("beta", "flux"):
        old = names[table][name]
        mask = np.isnan(np.asarray(old)) | (random.random(old.shape) < 0.1)
        new = Masked(np.where(mask, 1e30, np.asarray(old)) * old.unit, mask=mask)
        new.info.meta = old.info.meta
        names[table][name] = new
    return names


def numbers(column):
    return np.where(getattr(column, "mask", False), np.nan, np.asarray(column, float))


def means_of(series, starts, width):
    """The mean of B_total from each start, in TT2000, or NaN."""
    times, values = series.time.cdf_tt2000, numbers(series["B_total"])
    bins = (values[(times >= s) & (times < s + width) & ~np.isnan(values)] for s in starts)
    return np.array([one.mean() if one.size else np.nan for one in bins])


def test_the_running_mean(names):
    alpha = run(SECTIONS["Take a running mean"], names)["alpha"]
    expected = means_of(alpha, alpha.time.cdf_tt2000 - 30 * SECOND, 60 * SECOND + 1)  # both ends
    np.testing.assert_allclose(numbers(names["smooth"]["B_total"]), expected)
    assert (names["smooth"].time.cdf_tt2000 == alpha.time.cdf_tt2000).all()


def test_the_superposed_epochs(names):
    run(SECTIONS["Superpose epochs"], names)
    starts = np.arange(-75, 75, 30) * SECOND
    cuts = [means_of(names["alpha"], t + starts, 30 * SECOND) for t in names["events"].cdf_tt2000]
    assert np.isnan(cuts).any()  # One event is at the edge of the gap.
    np.testing.assert_allclose(names["superposed"].to_value(u.nT), np.nanmean(cuts, axis=0))


def test_the_band_of_channels(names):
    beta = run(SECTIONS["Sum a band of energy channels"], names)["beta"]
    energy, minus, plus = (
        np.asarray(beta.meta["cdf_constants"][f"energy{side}"]) for side in ("", "_minus", "_plus")
    )
    flux = numbers(beta["flux"])
    expected = sum(flux[:, i] * (minus[i] + plus[i]) for i in range(16) if 500 <= energy[i] < 2000)
    assert 0 < np.isnan(expected).sum() < len(beta)
    np.testing.assert_allclose(numbers(beta["band"]), expected, rtol=1e-6)
    assert beta["band"].unit == (u.cm**2 * u.s * u.sr) ** -1


@pytest.mark.parametrize("lag_s", [0, 40, 70])
def test_the_correlation_at_a_lag(names, lag_s, capsys):
    run(SECTIONS["Find the lag of best correlation"], names)
    assert capsys.readouterr().out == "40.0 s\n"
    starts = tt.to_tt2000(names["beta"].time)
    ours = means_of(names["alpha"], starts + (40 - lag_s) * SECOND, 10 * SECOND)
    theirs = numbers(names["beta"]["B_total"])
    both = ~np.isnan(ours + theirs)
    expected = np.corrcoef(ours[both], theirs[both])[0, 1]
    assert names["correlation"](lag_s * u.s) == pytest.approx(expected, rel=1e-9)
