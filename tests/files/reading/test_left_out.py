"""A variable with records that belongs to the axis is never left out without a warning."""

import struct

import numpy as np
import pytest
from astropy.table import Table
from astropy.timeseries import TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from support import S

from astropy_tt2000._files.reading import one_file

TT, ON = "TIME_TT2000", {"DEPEND_0": "Epoch"}


def flight(day=0, positions=2):
    times = TT, (86_400 * day + np.arange(3)) * S
    place = "REAL4", np.ones(positions), ON
    return {"Epoch": times, "counts": ("INT4", [1, 2, 3], ON), "lat": place, "lon": place}


@pytest.mark.parametrize("positions", [2, 4])
def test_one_warning_names_the_variables_of_another_length(make_cdf, positions):
    path = make_cdf(flight(positions=positions))
    message = (
        f"Left out 'lat', 'lon' of .*made.cdf.* 'lat' has {positions} records, and 'Epoch' has 3"
    )
    with pytest.warns(AstropyUserWarning, match=message) as caught:
        assert TimeSeries.read(path).colnames == ["time", "counts"]
    assert len(caught) == 1
    assert TimeSeries.read(path, variables=["counts"]).colnames == ["time", "counts"]


def test_mms_gives_a_variable_the_wrong_axis(shared):
    with pytest.warns(AstropyUserWarning, match="'mms1_fgm_rdeltahalf_brst_l2' has 17,792 records"):
        Table.read(shared / "mms1_fgm_brst_l2_20151016.cdf", time="Epoch_state")


def test_many_files_give_one_warning_and_none_from_outside_the_range(make_cdf):
    paths = [make_cdf(flight(day, 2 if day else 3), name=f"{day}.cdf") for day in range(3)]
    with pytest.warns(
        AstropyUserWarning, match=r"'lat', 'lon' of .*1\.cdf and 1 other file"
    ) as caught:
        assert Table.read(paths)["lat"].tolist() == [1] * 3 + [None] * 6
    assert len(caught) == 1
    assert len(Table.read(paths[::-1], stop="2000-01-02")) == 3


def test_damage_warns_in_a_variable_and_in_the_constant_that_it_points_to(make_cdf):
    spectrum = "INT4", np.ones((3, 2)), ON | {"DEPEND_1": "energy"}
    energy = "INT4", [1, 2], {}, {"recVary": False}
    content = make_cdf(flight(positions=3) | {"flux": spectrum, "energy": energy}).read_bytes()
    for name, variables in ("flux", None), ("energy", None), ("energy", ["flux"]):
        damaged = bytearray(content)
        description = content.index(name.encode() + bytes(200)) - 84
        struct.pack_into(">q", damaged, description + 28, 9)  # the offset of its index
        with pytest.warns(AstropyUserWarning, match=f"Left out '{name}'.*cannot be read"):
            Table.read(bytes(damaged), variables=variables)


def test_what_holds_no_data_of_this_axis_is_left_out_quietly(make_cdf):
    others = {
        "empty": ("REAL4", [], ON),
        "dummy": ("REAL4", [0], ON | {"VIRTUAL": "TRUE"}),
        "stray": ("REAL4", [1, 2]),
    }
    table = Table.read(make_cdf(flight(positions=3) | others))
    assert list(table.meta["cdf_variables_left_out"]) == list(others)


def test_a_fault_in_the_code_does_not_leave_a_variable_out(make_cdf, monkeypatch):
    def broken(*_):
        raise ValueError("a fault of ours")

    monkeypatch.setattr(one_file, "with_nan", broken)
    with pytest.raises(ValueError, match=r"^a fault of ours$"):
        Table.read(make_cdf(flight(positions=3)))
