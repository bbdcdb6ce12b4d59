"""A column made from another keeps its coordinates, and a unit that is per nucleon."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, Table
from astropy.timeseries import TimeSeries
from support import LEAP, S

import astropy_tt2000 as tt

PER_NUCLEON = "1/(cm2 Sr sec MeV/nucleon)"
CONSTANT = {"recVary": False}


@pytest.fixture
def path(make_cdf):
    flux = {"DEPEND_0": "Epoch", "DEPEND_1": "angle", "UNITS": PER_NUCLEON, "CATDESC": "Iron"}
    flux |= {"LABLAXIS": "Fe", "VALIDMAX": 99.0, "LABL_PTR_1": "labels"}
    fill = {"FILLVAL": 23.0}  # Only with a mask does a Quantity keep its meta through arithmetic.
    return make_cdf(
        {
            "Epoch": ("TIME_TT2000", LEAP + np.arange(4) * S),
            "flux": ("REAL8", np.arange(24).reshape(4, 2, 3), flux | fill | {"DEPEND_2": "energy"}),
            "square": ("REAL8", np.arange(16).reshape(4, 2, 2), flux | {"DEPEND_2": "side"}),
            "labels": ("CHAR", [b"a", b"b"], {}, CONSTANT),
            "angle": ("REAL4", [0, 90], {"UNITS": "deg"}, CONSTANT),
            "side": ("REAL4", [1, 2], {}, CONSTANT),
            "energy": ("REAL4", [1, 2, 4], {"UNITS": "MeV/nuc"}, CONSTANT),
        }
    )


@pytest.fixture(params=["as it is", "resampled"])
def write(request):
    """Write a table, or its means, to out.cdf."""

    def write_table(table):
        if request.param == "resampled":
            table = tt.resample(table, "2s", method="mean")
        table.write("out.cdf", overwrite=True)

    return write_table


@pytest.fixture
def written(write, pycdf):
    """Write a table or its means, and give a variable's attributes as NASA's library reads them."""

    def attributes(table, name):
        write(table)
        with pycdf.CDF("out.cdf") as cdf:
            return cdf[name].attrs.copy()

    return attributes


@pytest.mark.parametrize("cls", [Table, TimeSeries])
@pytest.mark.parametrize(
    ("derive", "coordinates"),
    [
        (lambda flux: flux * 2, ["angle", "energy"]),
        (lambda flux: flux[:, :, 0], ["angle", None]),
        (lambda flux: flux[:, 0, :], ["energy", None]),
        (lambda flux: flux[:, :, 1:], ["angle", None]),
        (lambda flux: flux[:, :1, :], [None, "energy"]),
        (lambda flux: flux.transpose(0, 2, 1), ["energy", "angle"]),
        (lambda flux: flux[:, 0, 0], [None, None]),
    ],
)
def test_a_new_quantity_keeps_the_coordinates_that_fit(path, written, cls, derive, coordinates):
    table = cls.read(path)
    table["new"] = derive(table["flux"])
    attrs = written(table, "new")
    assert [attrs.get("DEPEND_1"), attrs.get("DEPEND_2")] == coordinates
    assert not {"CATDESC", "VALIDMAX", "LABL_PTR_1", "LABLAXIS"} & set(attrs)
    dimensions = set(tt.to_dataset(table)["new"].dims)
    assert dimensions & {"angle", "energy"} == set(coordinates) - {None}
    assert written(table, "flux")["DEPEND_1"] == "angle"


@pytest.mark.parametrize(
    ("part", "coordinate"), [(np.s_[:, :, 0], "angle"), (np.s_[:, 0], "energy")]
)
def test_a_coordinate_that_the_user_sets_holds(path, written, part, coordinate):
    table = TimeSeries.read(path)
    table["new"] = table["flux"][part]
    table["new"].info.meta["DEPEND_1"] = coordinate
    assert written(table, "new")["DEPEND_1"] == coordinate
    assert written(table, "flux")["DEPEND_1"] == "angle"


def test_of_two_dimensions_of_one_size_neither_is_guessed(path, written):
    table = TimeSeries.read(path)
    table["new"] = table["square"][:, 0]
    assert "DEPEND_1" not in written(table, "new")
    table["new"].info.meta["DEPEND_1"] = "side"
    assert written(table, "new")["DEPEND_1"] == "side"


@pytest.mark.parametrize("cls", [Table, TimeSeries])
def test_a_multiple_of_a_flux_is_still_per_nucleon(path, written, cls):
    table = cls.read(path)
    table["twice"], table["half"] = 2 * table["flux"], table["square"] / 2
    assert written(table, "twice")["UNITS"] == written(table, "half")["UNITS"] == PER_NUCLEON


@pytest.mark.parametrize("units", ["1/(m2 s sr MeV/nuc)", "1/(m2 s sr MeV)"])
def test_a_unit_that_may_have_lost_per_nucleon_warns_until_it_is_stated(
    path, write, written, units
):
    table = TimeSeries.read(path)
    table["new"] = (2 * table["square"]).to("1/(m2 s sr MeV)")
    table["T"] = np.ones(4) * u.eV
    for step in tt.to_dataframe, tt.to_dataset, write:
        with pytest.warns(UserWarning, match="unit of 'new' is not per nucleon, though 'flux'"):
            step(table)
    table["new"].info.meta = {"UNITS": units}
    assert written(table, "new")["UNITS"] == units


def test_a_converted_flux_is_still_per_nucleon_and_a_product_is_not(path, written):
    table = TimeSeries.read(path)
    table["in_kev"] = table["flux"].to("1/(cm2 s sr keV)")
    table["in_kev"].info.meta["cdf_describes"] = None
    assert "(keV/nuc)" in written(table, "in_kev")["UNITS"]
    assert QTable.read("out.cdf")["in_kev"].unit == u.Unit("1/(cm2 s sr keV)")
    table["integral"] = table["flux"] * (3 * u.MeV)
    assert "nuc" not in written(table, "integral")["UNITS"]


def test_twice_the_iron_flux_of_ace(shared, pycdf):
    table = TimeSeries.read(shared / "ac_h2_sis_20101105_v06.cdf", variables=["flux_Fe"])
    table["twice"] = 2 * table["flux_Fe"]
    table.write("out.cdf")
    with pycdf.CDF("out.cdf") as cdf:
        assert cdf["twice"].attrs["UNITS"] == PER_NUCLEON
