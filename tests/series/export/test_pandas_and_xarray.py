import re
import sys
import warnings

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.coordinates import SkyCoord
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time, TimeDelta
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from matplotlib.figure import Figure
from support import FILL, LEAP, SHARED_CDF, S, any_year, read_tsv

import astropy_tt2000 as tt
from astropy_tt2000 import resample, to_dataframe, to_dataset

both = pytest.mark.parametrize("convert", [to_dataframe, to_dataset])
TWO_TIMES = ["2020-01-01T00:00:00.000000001", "2020-01-01T00:01"]


def table_of(constants=None, **columns):
    meta = {"cdf_constants": constants} if constants else {}
    return Table({"Epoch": tt.to_time(TWO_TIMES), **columns}, meta=meta)


def rows_of(*shape, unit=None, **attrs):
    return Column(np.arange(2.0 * np.prod(shape)).reshape(2, *shape), unit=unit, meta=attrs)


def axis_of(result):
    return result.index.values if isinstance(result, pd.DataFrame) else result["Epoch"].values


def through_netcdf(dataset):
    dataset.to_netcdf("saved.nc", engine="scipy")
    return xr.load_dataset("saved.nc", engine="scipy", decode_timedelta=False)


@both
@pytest.mark.parametrize("scale", ["utc", "tt", "tai", "tdb"])
@pytest.mark.parametrize(
    ("options", "inside"),
    [
        ({}, "2016-12-31T23:59:59.999999999"),
        ({"leap": "roll"}, "2017-01-01T00:00:00.5"),
        ({"leap": "nat"}, "NaT"),
    ],
)
def test_the_axis_is_utc(convert, scale, options, inside):
    raw = np.array([LEAP - S + 1, LEAP + S // 2, FILL, LEAP + S])
    table = Table({"x": [1, 2, 3, 4], "Epoch": Time(raw, format="cdf_tt2000", scale=scale)})
    found = axis_of(convert(table, **options))
    wanted = np.array(["2016-12-31T23:59:59.000000001", inside, "NaT", "2017-01-01"], "M8[ns]")
    assert found.dtype == wanted.dtype
    np.testing.assert_array_equal(found, wanted)


@any_year
@both
def test_refusals(convert):
    with pytest.raises(ValueError, match=r"table\['t'\]\[0\].*inside a leap second"):
        convert(Table({"t": tt.to_time([LEAP])}), leap="raise")
    with pytest.raises(ValueError, match="leap must be one of"):
        convert(table_of(), leap="smear")
    with pytest.raises(ValueError, match=r"table\['end'\]\[1\].*use to_datetime64 with unit='us'"):
        convert(table_of(end=tt.to_time(["2020-01-01", "2500-01-01"])))
    with pytest.raises(ValueError, match=r"table\['age'\] is over 292 years"):
        convert(table_of(age=TimeDelta([1, 300] * u.yr)))
    with pytest.raises(ValueError, match="table has no time axis"):
        convert(Table({"x": [1]}))
    with pytest.raises(TypeError, match=r"table\['sky'\] is a SkyCoord"):
        convert(table_of(sky=SkyCoord([1, 2], [3, 4], unit="deg")))


@pytest.mark.parametrize(("convert", "package"), [(to_dataframe, "pandas"), (to_dataset, "xarray")])
def test_an_absent_package_is_named(convert, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"{convert.__name__} needs.*pip install {package}"):
        convert(table_of())


def gappy_table():
    gap = {"mask": [False, True]}
    table = table_of(
        x=MaskedColumn([1.5, -1e31], dtype=">f4", unit="km/s", **gap),
        n=MaskedColumn([2**40 + 1, 0], **gap),
        whole=Column([1, 200], dtype="u1", meta={"Units ": "Rs"}),
        good=MaskedColumn([True, True], **gap),
        mode=MaskedColumn(["süd".encode(), b"?"], **gap),
        end=tt.to_time(["2020-01-02", None], scale="tt"),
        lag=TimeDelta([200, 1] * u.day, [1, 0] * u.ns),
    )
    table["lag"][1] = np.ma.masked
    return table


def test_gaps_and_units_in_a_dataframe():
    frame = to_dataframe(gappy_table())
    wanted = {
        "x": np.array([1.5, np.nan], "f4"),
        "n": pd.array([2**40 + 1, None], "Int64"),
        "whole": np.array([1, 200], "u1"),
        "good": pd.array([True, None], "boolean"),
        "mode": ["süd", None],
        "end": np.array(["2020-01-02", "NaT"], "M8[ns]"),
        "lag": np.array([200 * 86_400 * S + 1, "NaT"], "m8[ns]"),
    }
    index = pd.Index(np.array(TWO_TIMES, "M8[ns]"), name="Epoch")
    frame.to_parquet("saved.parquet")
    for found in frame, pd.read_parquet("saved.parquet"):
        pd.testing.assert_frame_equal(found, pd.DataFrame(wanted, index), check_exact=True)
        assert found.attrs == {"units": {"x": "km / s", "whole": "Rs"}}
    assert frame["whole"].resample("1h").mean().tolist() == [100.5]


def test_gaps_and_units_in_a_dataset():
    table = gappy_table()
    dataset = to_dataset(table)
    np.testing.assert_array_equal(dataset["lag"], np.array([200 * 86_400 * S + 1, "NaT"], "m8[ns]"))
    for found in dataset, through_netcdf(dataset.drop_vars("lag")):
        np.testing.assert_array_equal(found["Epoch"], np.array(TWO_TIMES, "M8[ns]"))
        np.testing.assert_array_equal(found["end"], np.array(["2020-01-02", "NaT"], "M8[ns]"))
        for name, first in {"x": 1.5, "n": 2**40 + 1, "good": 1}.items():
            np.testing.assert_array_equal(found[name], [first, np.nan])
        assert found["whole"].values.tolist() == [1, 200]
        assert found["mode"].values.tolist() == ["süd", ""]
        assert (found["x"].units, found["whole"].units) == ("km / s", "Rs")

    table["n"][0] = 2**53 + 1
    assert to_dataframe(table)["n"].iloc[0] == 2**53 + 1
    with pytest.warns(tt.PrecisionWarning, match="'n' has missing values.* float64"):
        to_dataset(table)


@both
def test_no_rows_and_no_columns(convert):
    assert axis_of(convert(gappy_table()[:0])).shape == (0,)
    assert axis_of(convert(table_of(B=rows_of(3))[:0])).dtype == "M8[ns]"
    assert axis_of(convert(table_of())).shape == (2,)


@both
def test_an_axis_of_one_time_in_each_row(convert):
    found = axis_of(convert(Table({"Epoch": tt.to_time(TWO_TIMES)[:, None], "x": [1, 2]})))
    np.testing.assert_array_equal(found, np.array(TWO_TIMES, "M8[ns]"), strict=True)


@both
def test_the_result_is_a_copy(convert):
    table = table_of(x=[1.0, 2], n=MaskedColumn([1, 2], mask=[0, 1]))
    result = convert(table)
    table["x"][0] = table["n"][:] = 9
    assert np.asarray(result["x"]).tolist() == [1, 2]
    assert pd.isna(np.asarray(result["n"])).tolist() == [False, True]
    assert np.asarray(result["n"])[0] == 1


def test_bins_keep_their_start_and_size():
    bins = BinnedTimeSeries(time_bin_start=tt.to_time(TWO_TIMES), time_bin_size=[1, 2] * u.s)
    frame = to_dataframe(bins)
    assert (frame.index.name, frame["time_bin_size"].tolist()) == ("time_bin_start", [1, 2])
    assert to_dataset(bins)["time_bin_size"].dims == ("time_bin_start",)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["x ", " y"], ["B_x", "B_y"]),
        (np.array([b"x", b"y"]), ["B_x", "B_y"]),
        (["x", "x"], ["B_0", "B_1"]),
        (["x", " "], ["B_0", "B_1"]),
        (["x", "y", "z"], ["B_0", "B_1"]),
        (["x"], ["B_0", "B_1"]),
    ],
)
def test_components_are_named_by_labels_that_fit(labels, names):
    B = rows_of(2, **{"Labl_Ptr_1 ": "labels"})
    frame = to_dataframe(table_of({"labels ": labels}, B=B))
    assert list(frame) == names
    assert frame.values.tolist() == B.tolist()


def test_names_of_components_are_unique():
    table = table_of(
        {"xy": ["x", "y"], "per_part": ["km", "deg"]},
        P=rows_of(2, 2, LABL_PTR_2="xy", LABL_PTR_1="absent"),
        P_0=rows_of(2, LABL_PTR_1="steady", UNIT_PTR="per_part"),
        P_0_x=[7, 8],
        Q=rows_of(2, LABL_PTR_1="fickle"),
        steady=[["x", "z"], ["x", "z"]],
        fickle=[["a", "b"], ["c", "d"]],
    )
    frame = to_dataframe(table)
    names = "P_0_x_ P_0_y P_1_x P_1_y P_0_x__ P_0_z P_0_x Q_0 Q_1"
    assert list(frame)[:9] == names.split()
    assert frame.iloc[1, :9].tolist() == [4, 5, 6, 7, 2, 3, 8, 2, 3]
    assert frame.attrs["units"] == {"P_0_x__": "km", "P_0_z": "deg"}


def test_coordinates_and_dimensions():
    table = table_of(
        {"angle": [10, 20] * u.deg, "short": [1], "names": ["a", "b"], "gain": np.float32(2)},
        flux=rows_of(2, 3, DEPEND_1="angle", DEPEND_2="energy", DELTA_PLUS_VAR="error"),
        error=rows_of(2, 3),
        energy=rows_of(3, unit="eV"),
        tensor=rows_of(2, 2, DEPEND_1="angle", DEPEND_2="angle", LABL_PTR_1="names"),
        image=rows_of(2, 2, DEPEND_1="grid", DEPEND_2="grid"),
        grid=rows_of(2, 2),
        v=rows_of(3, DEPEND_1="short"),
        w=rows_of(3, DEPEND_1="absent"),
        itself=rows_of(3, DEPEND_1="itself"),
        hen=rows_of(4, DEPEND_1="egg"),
        egg=rows_of(4, DEPEND_1="hen"),
    )
    dataset = to_dataset(table)
    assert set(dataset.coords) == {"Epoch", "angle", "energy", "grid", "hen", "egg"}
    assert dataset["flux"].dims == dataset["error"].dims == ("Epoch", "angle", "energy_index")
    assert dataset["flux"].sel(angle=20)["energy"].values.tolist() == table["energy"].tolist()
    assert (dataset["angle"].units, dataset["energy"].units) == ("deg", "eV")
    assert dataset["tensor"].dims == ("Epoch", "angle", "angle_")
    assert (dataset["names"].dims, dataset["gain"].item()) == (("angle",), 2)
    assert dataset["image"].dims == dataset["grid"].dims
    assert dataset["hen"].dims == dataset["egg"].dims
    difference = dataset["v"] - dataset["w"] + dataset["itself"]
    assert (difference.dims, set(difference.coords)) == (("Epoch", "index_3"), {"Epoch"})


def test_attributes_are_kept_unless_untrue():
    table = QTable(table_of(B=rows_of(unit="nT", UNITS="nT", VALIDMAX=9.0, LABLAXIS="field")))
    table["Epoch"].info.meta = {"TIME_SCALE": "Terrestrial Time", "units": "ns", "MONOTON": "UP"}
    table["in_pT"] = table["B"].to(u.pT)
    table["in_pT"].info.meta, table["in_pT"].info.description = table["B"].info.meta, "Finer"
    odd = {"TEXT ": ["a", "b"], "big": np.uint32(2**32 - 1), "huge": 2**62 + 1, "pair": [1, 2]}
    table.meta = odd | {"none": None, "cdf_variables_left_out": {"x": "why"}}
    for dataset in to_dataset(table), through_netcdf(to_dataset(table)):
        assert dataset["Epoch"].attrs == {"MONOTON": "UP"}
        assert dataset["B"].attrs == table["B"].info.meta | {"units": "nT", "long_name": "field"}
        assert set(dataset["in_pT"].attrs) == {"LABLAXIS", "long_name", "units", "description"}
        assert dataset.attrs.pop("pair").tolist() == [1, 2]
        assert dataset.attrs == {
            "TEXT": "a\nb",
            "big": 2**32 - 1,
            "huge": str(2**62 + 1),
            "cdf_variables_left_out": '{"x": "why"}',
        }


def test_a_spectrogram_of_the_mms_ions(shared):
    (path,) = (shared.parent / "more_cdf").glob("mms1_fpi_brst_*.cdf")
    ions, axes = TimeSeries.read(path), Figure().subplots()
    flux = to_dataset(ions)["mms1_dis_energyspectr_omni_brst"]
    mesh = flux.plot(x="time", y="mms1_dis_energy_brst", yscale="log", ax=axes)
    assert np.array_equal(mesh.get_array(), ions[flux.name].value)
    days, energies = mesh.get_coordinates().T
    assert np.ptp(days[0]) * 86_400 == pytest.approx(932 * 0.15, abs=0.01)
    assert energies[0].max() < 20 < 20_000 < energies[-1].min()
    assert axes.get_ylabel() == "energy [eV]"


def test_the_labels_of_a_mission_file(shared):
    path = shared / "psp_fld_l2_mag_rtn_1min_20200104_v02.cdf"
    frame = to_dataframe(Table.read(path, variables=["psp_fld_l2_mag_RTN_1min"]))
    assert list(frame) == [f"psp_fld_l2_mag_RTN_1min_B_{part}" for part in "RTN"]
    assert set(frame.attrs["units"].values()) == {"nT"}


def mission_axes():
    """Each file's time variables with one time a row, and the first as NASA's library has it."""
    listed = SHARED_CDF / "expected.tsv"
    for row in read_tsv(listed) if listed.exists() else []:
        if re.fullmatch(r"\((\d+,)?\)", row["shape"]) and not row["file"].startswith("thg"):
            yield pytest.param(f"cdf/{row['file']}", row["variable"], row["first"][:29])
    yield pytest.param("cdf/thg_l1_ast_gako_20110505_v01.cdf", "thg_ast_gako", "")
    for path in sorted(SHARED_CDF.parent.glob("more_cdf/*.cdf")):
        yield pytest.param(f"more_cdf/{path.name}", None, "")


@pytest.mark.parametrize(("file", "time", "first"), list(mission_axes()))
def test_every_mission_file(shared, file, time, first):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tt.LeapSecondWarning)
        table = QTable.read(shared.parent / file, time=time)
    axis, *names = table.colnames
    frame, dataset = to_dataframe(table), to_dataset(table)
    assert frame.columns.is_unique
    assert frame.size == sum(table[name].size for name in names)
    if first > "1972":  # Before then, a Time's UTC is not the library's. That also cuts digits.
        last_digit = pd.Timedelta(10 ** (29 - len(first)), "ns")
        assert pd.Timedelta(0) <= frame.index[0] - pd.Timestamp(first) <= last_digit
    # netCDF 3 has no type for years of nanoseconds.
    short = frame.index.max() - frame.index.min() < pd.Timedelta(days=100)
    saved = through_netcdf(dataset) if short else dataset
    np.testing.assert_array_equal(saved[axis], frame.index)
    for name in names:
        if table[name].info.dtype.kind in "iuf":
            wanted = np.where(getattr(table[name], "mask", False), np.nan, np.asarray(table[name]))
            np.testing.assert_array_equal(saved[name], wanted)
    again = to_dataframe(resample(table, table, method="nearest", max_gap=0 * u.s))
    once = ~frame.index.duplicated(keep=False)
    assert again[once].set_axis(frame.columns, axis=1).equals(frame[once])


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize(
    "parts",
    [
        [["2020-01-01"], ["2020-12-31T23:59:59.999999999"]],
        [["2019-12-31T23:59:59.999999999"], ["2020-12-31T23:59:59.999999998"]],
        [["2020-01-01", "2020-01-01T20:00:01"], ["2020-12-31T23:59:59.999999999"]],
        [["2020-01-01", "2020-01-02T00:00:00.000001"], ["2021-01-01T00:00:00.000003"]],
    ],
)
def test_times_stay_exact_through_concat_and_netcdf(parts):
    datasets = [to_dataset(Table({"Epoch": tt.to_time(part)})) for part in parts]
    for dataset, part in zip(datasets, parts, strict=True):
        np.testing.assert_array_equal(through_netcdf(dataset)["Epoch"], np.array(part, "M8[ns]"))
    xr.concat(datasets, "Epoch").to_netcdf("both.nc", engine="netcdf4")
    wanted = np.array([*parts[0], *parts[1]], "M8[ns]")
    np.testing.assert_array_equal(xr.load_dataset("both.nc")["Epoch"], wanted)


def test_joined_months_of_milliseconds_still_go_into_netcdf_3():
    parts = [["2020-01-01", "2020-01-01T00:00:00.001"], ["2021-03-01", "2021-03-01T00:00:00.003"]]
    joined = xr.concat([to_dataset(Table({"Epoch": tt.to_time(part)})) for part in parts], "Epoch")
    np.testing.assert_array_equal(through_netcdf(joined)["Epoch"], np.ravel(parts).astype("M8[ns]"))


@pytest.mark.parametrize(
    "attrs",
    [
        {"scale_factor": 2.0, "add_offset": 7.0},
        {"missing_value": 1.0, "_FillValue": 0.0, "coordinates": "nowhere"},
        {"calendar": "noleap", "UNITS": "days since 2000-01-01"},
        {"UNITS": "seconds since midnight"},
        {"units": "seconds since 1970-01-01"},
    ],
)
def test_no_attribute_is_an_instruction_to_netcdf(attrs):
    table = table_of(x=rows_of(**attrs))
    table["Epoch"].info.meta = attrs
    saved = through_netcdf(to_dataset(table))
    np.testing.assert_array_equal(saved["Epoch"], np.array(TWO_TIMES, "M8[ns]"))
    assert saved["x"].values.tolist() == [0, 1]
    assert len(saved["x"].attrs) >= len(attrs)


def test_a_flux_stays_per_nucleon(shared):
    table = TimeSeries.read(shared / "ac_h2_sis_20101105_v06.cdf", variables=["flux_He"])
    units = {
        to_dataset(table)["flux_He"].attrs["units"],
        *to_dataframe(table).attrs["units"].values(),
    }
    assert units == {"1/(cm2 Sr sec MeV/nucleon)"}
