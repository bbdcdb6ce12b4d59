import math

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.masked import Masked
from scipy.spatial.transform import Rotation, Slerp
from series_support import at, listed
from support import S, tt2000

from astropy_tt2000 import resample


def means(table, **rules):
    return resample(table, "1min", method="mean", rules=rules)


def with_errors(values=(1.0, 2), errors=(3.0, 4), of_errors=None, **attrs):
    table = Table({"t": at(*range(len(values)))})
    table["sigma"] = Column(errors, meta=of_errors)
    table["x"] = Column(values, meta={"DELTA_PLUS_VAR": "sigma"} | attrs)
    return table


@pytest.mark.parametrize("kind", [TimeSeries, BinnedTimeSeries])
@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_the_error_of_an_hour_of_epd(shared, pycdf, kind):
    path = shared / "solo_L2_epd-ept-north-rates_20200603_V02.cdf"
    with pycdf.CDF(str(path)) as cdf:
        since = cdf.raw_var("EPOCH")[:] + 15 * S - tt2000("2020-06-03T03:00", 37)
        rows = (since >= 0) & (since < 3600 * S)
        flux, errors = (cdf[name][:][rows, 0] for name in ("Ion_Flux", "Ion_Uncertainty"))
    wanted = flux.mean(dtype=float), math.hypot(*errors) / len(errors)
    assert np.round(wanted).tolist() == [201, 45]

    ions = kind.read(path, time="EPOCH")
    hours = resample(ions, "1h", method="mean")
    found = [listed(hours[name])[3][0] for name in ("Ion_Flux", "Ion_Uncertainty")]
    assert found == pytest.approx(wanted, rel=1e-6)
    assert hours["Ion_Flux"].info.meta["DELTA_PLUS_VAR"] == "Ion_Uncertainty"
    plain = resample(ions, "1h", method="mean", rules={"Ion_Uncertainty": "standard"})
    assert listed(plain["Ion_Uncertainty"])[3][0] == pytest.approx(errors.mean(dtype=float))


@pytest.mark.parametrize(
    ("table", "rules", "wanted"),
    [
        (with_errors(), {}, 2.5),
        (with_errors(DELTA_PLUS_VAR=None, Delta_Minus_Var="sigma ", VAR_TYPE="data"), {}, 2.5),
        (with_errors(of_errors={"AVG_TYPE": "standard"}), {}, 2.5),
        (with_errors(of_errors={"AVG_TYPE": "RMS"}), {}, math.sqrt(12.5)),
        (with_errors(), {"sigma": "standard"}, 3.5),
        (with_errors(VAR_TYPE="support_data"), {}, 3.5),
        (with_errors(), {"x": "max"}, 3.5),
        (with_errors(), {"x": "nearest"}, 4),
        (with_errors([1, 2, np.nan], [3, 4, 100]), {}, 2.5),
        (with_errors([1, 2, np.nan], [3, 4, 100]), {"sigma": "error"}, 2.5),
    ],
)
def test_error_bars_follow_their_data(table, rules, wanted):
    assert listed(means(table, **rules)["sigma"]) == pytest.approx([wanted])


def test_error_bars_are_interpolated_as_any_column():
    assert listed(resample(with_errors(), at(0.5))["sigma"]) == [3.5]


def test_the_error_of_an_angle_does_not_wrap():
    table = with_errors(errors=[1, 200] * u.deg)
    assert listed(resample(table, at(0.5))["sigma"]) == [100.5]


def test_a_file_that_loses_the_link_to_renamed_error_bars_warns():
    with_errors().write("first.cdf")
    table = Table.read("first.cdf")
    table.rename_column("sigma", "dx")
    table["dx"].meta["cdf_describes"] = "dx"
    with pytest.warns(UserWarning, match="will not say that 'dx' holds the error bars of 'x'"):
        table.write("lost.cdf")
    table["x"].meta["DELTA_PLUS_VAR"] = "dx"
    table.write("kept.cdf")
    assert listed(means(Table.read("kept.cdf"))["dx"]) == listed(means(table)["dx"]) == [2.5]


@pytest.mark.parametrize("method", ["mean", "linear"])
def test_spectra_on_other_energies_are_not_combined_silently(method):
    table = Table({"t": at(29, 31), "E": [[10.0, 20, 40], [14, 28, 56]]})
    table["flux"] = Column(np.ones((2, 3)), meta={"DEPEND_1": "E"})
    assert listed(resample(table, "1min", method=method)["E"]) == [[12, 24, 48]]
    table["E"][1] = 100, 200, 400
    with pytest.warns(UserWarning, match="'E'. is the coordinate .* 1 of 1 new rows mix"):
        resample(table, "1min", method=method)
    assert listed(resample(table, table, method=method)["E"]) == table["E"].tolist()


def test_the_pitch_angles_of_elfin_sweep_both_ways(shared):
    series = TimeSeries.read(shared / "elb_l2_epdef_20210914_v01.cdf", time="elb_pef_hs_time")
    with pytest.warns(UserWarning, match="'elb_pef_hs_epa_spec'. is the coordinate"):
        resample(series, "12s", method="mean", rules={"elb_pef_hs_Epat_dfovf": "error"})


@pytest.mark.parametrize(
    ("name", "attrs", "wanted"),
    [
        ("MLT", {}, 0.25),
        ("x", {"UNITS": "decimal hours", "CATDESC": "Magnetic local time"}, 0.25),
        ("x", {"UNITS": "h", "CATDESC": "Time spent in this MLT sector"}, 12.25),
        ("x", {"CATDESC": "Ratio, sorted by MLT"}, 12.25),
    ],
)
def test_a_local_time_need_not_have_a_known_unit(name, attrs, wanted):
    table = Table({"t": at(0, 1), name: Column([23, 1.5], meta=attrs)})
    assert listed(means(table)[name]) == [wanted]


def test_a_width_that_the_user_sets_in_vain_warns(more):
    (path,) = more.glob("mms1_fpi_brst*")
    ions = TimeSeries.read(path, variables=["mms1_dis_numberdensity_brst"])
    ions.time.info.meta["DELTA_PLUS"] = 1 * u.s
    with pytest.warns(UserWarning, match="DELTA_PLUS = 1.0 s is ignored"):
        means(ions)
    ions.time.info.meta["DELTA_PLUS_VAR"] = None
    assert resample(ions, ions).time.info.meta["DELTA_PLUS"] == 1


@pytest.mark.filterwarnings("ignore:.* is a flag, and takes the nearest row")
def test_the_widths_of_energies_are_no_errors(more):
    table = with_errors(VAR_TYPE="data")
    table["flux"] = Column([1.0, 2], meta={"DEPEND_1": "x"})
    assert listed(means(table)["sigma"]) == [3.5]
    ions = TimeSeries.read(next(more.glob("mms1_fpi_fast*")))
    name = "mms1_dis_energy_delta_fast"
    assert listed(means(ions)[name]) == listed(means(ions, **{name: "standard"})[name])


@pytest.mark.parametrize("dtype", ["f4", "i2"])
@pytest.mark.parametrize("attrs", [{}, {"AVG_TYPE": "angle_degrees"}])
def test_each_component_follows_its_own_unit(dtype, attrs):
    table = Table({"t": at(0, 1)}, meta={"cdf_constants": {"u": np.array(["nT ", "deg", "deg"])}})
    table["B"] = Column(
        [[359, 359, -179], [1, 1, 177]], dtype=dtype, meta={"UNIT_PTR": "u"} | attrs
    )
    assert listed(means(table)["B"]) == listed(resample(table, at(0.5))["B"]) == [[180, 0, 179]]


def test_a_label_tells_a_local_time_from_a_duration_in_one_vector():
    table = Table({"t": at(0, 1)}, meta={"cdf_constants": {"l": np.array(["MLT", "age"])}})
    table["x"] = Column([[23.0, 23], [3, 3]], unit="h", meta={"LABL_PTR_1": "l"})
    assert listed(means(table)["x"]) == [[1, 13]]


def test_angles_that_creep_round_the_circle_have_one_mean():
    angles = np.array([10.0] * 28 + [80, 150, 220, 290] + [350] * 28)
    wanted = np.mean(np.where(angles > 180, angles - 360, angles))
    for values in angles, np.random.default_rng(0).permutation(angles):
        table = Table(
            {"t": at(*range(60)), "x": Column(values, meta={"AVG_TYPE": "angle_degrees"})}
        )
        assert listed(means(table)["x"]) == pytest.approx([wanted])


def attitude(name="q", dtype=float, **about):
    """Sixty rotations, with either sign, and a table of them."""
    rng = np.random.default_rng(0)
    rotations = Rotation.from_rotvec(np.cumsum(rng.normal(0, 0.6, (60, 3)), axis=0))
    values = rotations.as_quat() * rng.choice([-1, 1], (60, 1))
    return rotations, Table({"t": at(*range(60)), name: Column(values, dtype=dtype, **about)})


@pytest.mark.parametrize(
    ("name", "about"),
    [
        ("mms1_mec_quat_eci_to_gse", {"meta": {"AVG_TYPE": "standard"}}),
        ("q", {"description": "Quaternion, from the spacecraft to NEC", "dtype": "f4"}),
        ("attitudeQuaternions", {"unit": ""}),
    ],
)
def test_quaternions_are_rotations(name, about):
    rotations, table = attitude(name, **about)
    between = np.arange(0, 59, 0.25)
    lines = np.asarray(resample(table, at(*between))[name])
    assert (
        Rotation.from_quat(lines).inv() * Slerp(range(60), rotations)(between)
    ).magnitude().max() < 1e-6
    averages = np.asarray(resample(table, "4s", method="mean")[name])
    for row, found in enumerate(Rotation.from_quat(averages)):
        assert (found.inv() * rotations[4 * row : 4 * row + 4].mean()).magnitude() < 1e-5
    assert np.linalg.norm([*lines, *averages], axis=1) == pytest.approx(1, abs=1e-6)
    for method in "linear", "mean":
        itself = resample(table, table, method=method)[name]
        np.testing.assert_allclose(itself, table[name], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "about"),
    [
        ("equator", {}),
        ("quat_dot", {}),
        ("w", {"description": "rate of the quaternion", "unit": 1 / u.s}),
    ],
)
def test_other_columns_of_four_are_no_rotations(name, about):
    _, table = attitude(name, **about)
    np.testing.assert_allclose(listed(means(table)[name]), [np.mean(table[name].data, axis=0)])


def test_a_quaternion_is_missing_as_a_whole():
    values = [[0, 0, 0, 1.0], [1, np.nan, 0, 0], [0, 0, 0, 0], [0, 0, 0, -1]]
    table = Table({"t": at(0, 1, 2, 3), "quat": values})
    assert listed(resample(table, at(1, 2))["quat"]) == [[0, 0, 0, 1]] * 2
    assert listed(means(table)["quat"]) == listed(means(table[::-1])["quat"]) == [[0, 0, 0, 1]]


def test_renamed_error_bars_are_still_errors():
    with_errors().write("errors.cdf")
    table = Table.read("errors.cdf")
    table.rename_column("sigma", "dx")
    assert listed(means(table)["dx"]) == [2.5]


def test_one_error_for_a_vector_counts_where_any_component_has_a_value():
    table = with_errors([[1, 1], [2, np.nan], [np.nan, np.nan]], [3.0, 4, 100])
    assert listed(means(table)["sigma"]) == [2.5]


def test_a_component_that_has_lost_its_unit_warns_if_it_might_wrap():
    table = Table({"t": at(0, 1)}, meta={"cdf_constants": {"u": np.array(["nT", "deg"])}})
    table["B"] = Column([[3.0, 359], [5, 1]], meta={"UNIT_PTR": "u"})
    table.write("vector.cdf")
    table = Table.read("vector.cdf")
    table["size"] = table["B"][:, 0]
    assert listed(means(table)["size"]) == [4]
    table["phi"] = table["B"][:, 1]
    with pytest.warns(UserWarning, match=r"series\['phi'\] was taken from a vector with angles"):
        means(table)
    table["phi"].unit = u.deg
    assert listed(means(table)["phi"]) == [0]


def test_the_recipe_for_samples_minds_masks():
    for values in (
        Masked([1, 2, np.nan] * u.nT, [1, 0, 0]),
        MaskedColumn([1.0, 2, 3], mask=[1, 0, 1]),
    ):
        series = TimeSeries(time=at(0, 1, 2), data={"B": values})
        series["samples"] = np.isfinite(np.ma.filled(series["B"], np.nan))
        assert listed(means(series, samples="sum")["samples"]) == [1]
