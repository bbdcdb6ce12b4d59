"""Each release pickled its public names, a method and two errors. The files must never change."""

import pickle

import pytest
from support import DATA

import astropy_tt2000 as tt


@pytest.mark.parametrize(
    ("release", "count"),
    [("0.1", 22), ("0.2", 31), ("0.3", 34), ("0.4", 34), ("0.5", 35), ("0.6", 38)],
)
def test_what_a_release_pickled_by_name_still_opens(release, count):
    stored = pickle.loads((DATA / f"public_names_of_{release}.pkl").read_bytes())
    assert stored.pop("a method")(86_400).isot == "1970-01-02T00:00:00.000000000"
    for error, text in ("a bad value", r"\[1\] = 'x'"), ("an unclear axis", "two time axes"):
        with pytest.raises(ValueError, match=text):
            raise stored.pop(error)
    assert len(stored) == count
    assert stored == {name: getattr(tt, name) for name in stored}


def test_the_tick_labels_of_a_figure_that_0_4_pickled_still_open():
    formatter = pickle.loads(b"castropy_tt2000._series.plotting.utc_ticks\nUtcFormatter\n)R.")
    assert formatter(1.5) == "1970-01-02 12:00:00.000000"
