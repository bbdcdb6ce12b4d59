"""What is seen in a plot. Each test renders the figure, and reads its pixels."""

import base64
import io
import pickle
import re

import astropy.units as u
import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import Column, MaskedColumn, Table
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from astropy.utils.exceptions import AstropyUserWarning
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_rgb
from PIL import Image
from series_support import START
from support import S

import astropy_tt2000 as tt

ZERO = mdates.date2num(np.datetime64("2020-01-01"))
DAY = np.arange(86_400)
ENERGIES = (10, 100, 1000)


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


class Picture:
    """The first panel of a figure, as it is saved. Times are seconds from 2020."""

    def __init__(self, figure, dpi=100):
        self.axes, self._zoom = figure.axes[0], dpi / figure.dpi
        file = io.BytesIO()
        figure.savefig(file, format="rgba", dpi=dpi)
        width = int(figure.get_figwidth() * dpi)
        pixels = np.frombuffer(file.getvalue(), np.uint8).reshape(-1, width, 4)
        self.pixels = pixels[::-1, :, :3].astype(int)
        self.background = self.pixels[0, 0]

    def place(self, second, y):
        across, up = self.axes.transData.transform((ZERO + second / 86_400, y)) * self._zoom
        return int(up), int(across)

    def value(self, second, y):
        """What the colour bar says of the pixel at a point, or None if that is blank."""
        (mesh,) = self.axes.collections
        colour = self.pixels[self.place(second, y)]
        if (colour == self.background).all():
            return None
        distances = np.abs(mesh.cmap(np.arange(256), bytes=True)[:, :3] - colour).sum(axis=1)
        assert distances.min() <= 3
        return float(mesh.norm.inverse((distances.argmin() + 0.5) / 256))

    def values(self, seconds, ys):
        return [self.value(*point) for point in np.broadcast(seconds, ys)]

    def peak(self, second, y):
        """The greatest value within a pixel of a point."""
        step = np.ptp(self.axes.get_xlim()) * 86_400 / self.axes.bbox.width / self._zoom
        return max(self.values(second + step * np.arange(-1, 2), y))

    def has_ink(self, second, y, colour=None):
        """Whether something is drawn within two pixels of a point, or something of this hue."""
        up, across = self.place(second, y)
        ink = (self.pixels[up - 2 : up + 3, across - 2 : across + 3] - self.background).reshape(
            -1, 3
        )
        ink = ink[np.abs(ink).max(axis=1) > 60]
        if colour is None or not len(ink):
            return bool(len(ink))
        wanted = np.multiply(to_rgb(colour), 255) - self.background
        return (ink @ wanted / np.linalg.norm(ink, axis=1) / np.linalg.norm(wanted)).max() > 0.995


def near(wanted):
    return pytest.approx(wanted, rel=0.05)


def times(seconds):
    return tt.to_time(START + np.rint(np.multiply(seconds, S)).astype(np.int64))


def spectra(seconds, values, energy=ENERGIES, **widths):
    """Spectra on energies in eV. Values and energies may be the same in all rows."""
    table = Table({"t": times(seconds)})
    values = np.broadcast_to(values, (len(table), np.shape(energy)[-1])).astype(float)
    table["flux"] = Column(values, unit="ct", meta={"DEPEND_1": "E"})
    pointers = {f"DELTA_{side.upper()}_VAR": side for side in widths}
    constants = table.meta["cdf_constants"] = {}
    energy = Column(energy, unit="eV", meta=pointers | {"SCALETYP": "log"})
    for name, variable in {"E": energy, **widths}.items():
        (table if variable.ndim == 2 else constants)[name] = variable
    return table


def zoom(figure, first, last):
    figure.axes[0].set_xlim(ZERO + first / 86_400, ZERO + last / 86_400)


def with_bins(table, widths, cls):
    """The table with bins that start at its times, as this class reads it from a file."""
    table["width"] = Column(widths, unit="s", meta={"VAR_TYPE": "support_data"})
    table["t"].info.meta = {"DELTA_PLUS_VAR": "width"}
    table.write("bins.cdf")
    return cls.read("bins.cdf")


# Dense spectrograms


@pytest.mark.parametrize("spike", [1, 10**7])
def test_every_burst_in_a_day_is_seen(spike):
    bursts, values = 5000 + 10_007 * np.arange(8), np.ones((len(DAY), 3))
    for start in bursts:
        values[start : start + 60] = 100
    values[700, 0] = spike
    picture = Picture(tt.plot(spectra(DAY, values)))
    assert min(picture.peak(start + 30, 100) for start in bursts) > 20
    assert max(picture.peak(start + 3000, 100) for start in bursts) < 1.3


@pytest.mark.parametrize("rows", [3000, 30_000])
def test_one_bright_row_is_seen(rows):
    values, bright = np.ones((rows, 3)), np.arange(1, 10) * (rows // 10 + 1)
    values[bright] = 11
    picture = Picture(tt.plot(spectra(range(rows), values)))
    low, high = picture.axes.collections[0].get_clim()
    assert min(picture.peak(row, 100) for row in bright) > low + 0.15 * (high - low)


def test_one_bright_channel_of_thousands_is_seen():
    values = np.where(np.arange(3000) % 500 == 250, 50, 1)
    energy = np.geomspace(1, 1000, 3000)
    picture = Picture(tt.plot(spectra(range(5), values, energy)))
    for line in energy[250::500]:
        assert max(picture.values(2, line * np.array([0.97, 1, 1.03]))) > 3


def test_a_pixel_shows_the_mean_of_the_values_that_its_rows_have():
    table = spectra(DAY, np.array([[1], [2], [9], [1000]])[DAY % 4] * [1, 2, 3])
    table["flux"] = MaskedColumn(table["flux"], mask=np.tile(DAY % 4 == 3, (3, 1)).T)
    before = table.copy()
    picture = Picture(tt.plot(table[::-1]))
    assert picture.values(40_000, ENERGIES) == near([4, 8, 12])
    # A pixel at the edge may hold only a few rows, whose mean is off. None holds a masked 1000.
    low, high = picture.axes.collections[0].get_clim()
    assert 1 <= low < 4.4
    assert 10.8 < high <= 27
    assert table["flux"].tolist() == before["flux"].tolist()


def test_zooming_and_panning_show_the_rows_even_after_pickling():
    table = spectra(DAY, 10 + DAY[:, None] % 7)
    original = tt.plot(table)
    table["flux"] *= 100  # The figure has its own copy.
    assert Picture(original).value(40_000, 100) == near(13)
    for figure in original, pickle.loads(pickle.dumps(original)):
        for first in 70, 70_007:
            zoom(figure, first - 1, first + 20)
            assert Picture(figure).values(first + np.arange(7), 100) == near(np.arange(10, 17))
        bar = figure.axes[0].collections[0].colorbar
        assert bar.ax.get_ylim() == (10, 16)


def test_the_users_colour_limits_stay():
    figure = tt.plot(spectra(DAY, 10 + DAY[:, None] % 7))
    figure.axes[0].collections[0].set_clim(0, 14)
    zoom(figure, 69, 90)
    assert Picture(figure).values([70, 76], 100) == near([10, 14])


def test_colour_limits_stay_even_if_the_user_sets_those_that_there_are():
    figure = tt.plot(spectra(DAY, 10 + DAY[:, None] % 7))
    (mesh,) = figure.axes[0].collections
    mesh.set_clim(limits := mesh.get_clim())
    zoom(figure, 69, 90)
    Picture(figure)
    assert mesh.get_clim() == limits


@pytest.mark.parametrize("rows", [4000, 40_000])
def test_single_counts_stand_out_from_none(rows):
    values, hits = np.zeros((rows, 3)), np.arange(1, 10) * (rows // 10 + 1)
    values[hits, 1], values[50, 0] = 1, 20
    table = spectra(range(rows), values)
    table["flux"].meta["SCALETYP"] = "log"
    picture = Picture(tt.plot(table))
    assert min(picture.peak(row, 100) for row in hits) > 2 * picture.value(rows // 20, 100)


def test_frequencies_from_0_can_be_put_on_a_logarithmic_axis():
    table = spectra(range(3), np.arange(10, 19), np.arange(9.0))
    table.meta["cdf_constants"]["E"].meta.clear()
    figure = tt.plot(table)
    Picture(figure)
    assert figure.axes[0].get_ylim() == (-0.5, 8.5)
    figure.axes[0].set_yscale("log")
    assert Picture(figure).values(1, [1, 2, 8]) == pytest.approx([11, 12, 18], abs=0.1)
    assert figure.axes[0].get_ylim() == pytest.approx((0.5, 8.5))


def stripes():
    """2,000 bright stripes and as many dark ones, too fine for a figure of the usual size."""
    return tt.plot(spectra(range(8000), 1 + np.arange(8000)[:, None] // 2 % 2))


def bright_stripes(pixels):
    is_bright = (pixels[:, 1] > 200) & (pixels[:, 2] < 100)
    return np.count_nonzero(is_bright[1:] & ~is_bright[:-1])


@pytest.mark.parametrize(("inches", "dpi"), [(9, 600), (54, 100)])
def test_a_finer_or_wider_figure_has_the_detail_for_it(inches, dpi):
    figure = stripes()
    assert Picture(figure).value(4000, 100) == pytest.approx(1.5, abs=0.11)
    figure.set_size_inches(inches, 1.5)
    picture = Picture(figure, dpi * 2)
    up, left = picture.place(20, 100)
    assert bright_stripes(picture.pixels[up, left : picture.place(7980, 100)[1]]) == 1990


@pytest.mark.parametrize("rasterized", [True, False])
def test_a_vector_file_has_the_detail_of_its_dpi(rasterized):
    figure = stripes()
    figure.set_size_inches(9, 1.5)
    figure.axes[0].collections[0].set_rasterized(rasterized)
    svg, pdf = io.StringIO(), io.BytesIO()
    figure.savefig(svg, format="svg", dpi=1200)
    figure.savefig(pdf, format="pdf", dpi=1200)
    images = re.findall(r'base64,([^"]+)', svg.getvalue())
    image = np.asarray(Image.open(io.BytesIO(base64.b64decode(images[0]))))
    assert bright_stripes(image[len(image) // 2]) == 2000
    assert max(map(int, re.findall(rb"/Width (\d+)", pdf.getvalue()))) > 8000


def test_gaps_stay_blank_and_nothing_else_is():
    seconds = DAY[(DAY < 30_000) | (DAY > 30_400)]
    values = np.where(np.abs(seconds[:, None] - 60_000) < 200, np.nan, [1, 2, 3])
    figure = tt.plot(spectra(seconds, values))
    looks = np.arange(600, 86_000, 50)
    found = Picture(figure).values(looks, 100)
    blank = looks[[value is None for value in found]]
    assert {30_200, 60_000} <= set(blank)
    assert (np.minimum(np.abs(blank - 30_200), np.abs(blank - 60_000)) <= 300).all()


def test_axes_may_be_turned_round_or_made_linear():
    figure = tt.plot(spectra(DAY, np.where(DAY[:, None] < 20_000, [1, 2, 3], [4, 5, 6])))
    figure.axes[0].set(yscale="linear", ylim=(2000, 0))
    figure.axes[0].invert_xaxis()
    assert Picture(figure).values([[9000], [70_000]], [200, 1500]) == near([2, 3, 5, 6])


@pytest.mark.parametrize("jitter", [0, 0.01])
def test_alternating_energies_are_averaged_only_where_they_are_equal(jitter):
    is_odd = (DAY[:20_000] % 2)[:, None]
    energy = np.where(is_odd, [1e4, 1e3, 100], ENERGIES)
    values = np.where(is_odd, [9, 7, 4], [1, 2, 3])
    energy *= 1 + jitter * np.random.default_rng(0).random(energy.shape)
    picture = Picture(tt.plot(spectra(DAY[:20_000], values, energy)))
    assert picture.values(9000, [10, 100, 1000, 1e4]) == near([1, 3, 5, 9])


def test_a_small_spectrogram_is_a_mesh_of_its_cells():
    (axes,) = tt.plot(spectra(range(2000), [1, 2, 3])).axes
    (mesh,) = axes.collections
    assert isinstance(mesh, QuadMesh)
    assert mesh.get_array().T.tolist() == [[1, 2, 3]] * 2000


def test_rows_of_one_time_hide_none_of_each_other():
    picture = Picture(tt.plot(spectra([0, 1, 1, 2], [[1], [9], [3], [2]])))
    assert picture.values([0, 1, 2], 100) == near([1, 6, 2])


# Where cells lie


@pytest.mark.parametrize("cls", [TimeSeries, BinnedTimeSeries])
def test_a_long_accumulation_is_as_wide_as_its_bin(cls):
    starts = np.array([*range(11), *range(30, 40), *range(41, 50)])
    table = spectra(starts, np.where(starts == 10, 9, 5)[:, None])
    picture = Picture(tt.plot(with_bins(table, np.where(starts == 10, 20.0, 1), cls)))
    assert picture.values([9.7, 10.3, 20, 29.7, 30.3], 100) == near([5, 9, 9, 9, 5])
    assert picture.value(40.5, 100) is None


@pytest.mark.parametrize("cls", [TimeSeries, BinnedTimeSeries])
@pytest.mark.parametrize("width", [0.95, 0.5, 0.1, 3])
def test_only_an_unusual_hole_between_bins_is_blank(cls, width):
    starts = np.delete(np.arange(40), np.s_[20 : 21 + int(width)])
    table = spectra(starts, 10 + starts[:, None] % 2)
    picture = Picture(tt.plot(with_bins(table, [width] * len(starts), cls)))
    assert None not in picture.values(np.r_[1:19:0.1, 25:39:0.1], 100)
    assert picture.value(20.5 + int(width), 100) is None
    assert picture.values(np.array([4, 5]) + width / 2, 100) == pytest.approx([10, 11], abs=0.1)


@pytest.mark.parametrize(
    ("energy", "widths"),
    [
        ([40, 800], {"plus": [40, 400] * u.eV}),
        ([80, 1200], {"minus": [0.04, 0.4] * u.keV}),
        ([50, 1000], {"minus": np.array([10, 200]), "plus": np.array([30, 200])}),
        ([[40, 800]] * 3, {"plus": [[40, 400]] * 3 * u.eV}),
    ],
)
def test_channels_reach_as_far_as_their_widths(energy, widths):
    figure = tt.plot(spectra(range(3), [10, 20], energy, **widths))
    assert figure.axes[0].get_ylim() == pytest.approx((40, 1200))
    found = Picture(figure).values(1, [43, 76, 85, 750, 840, 1120])
    assert found == [near(10), near(10), None, None, near(20), near(20)]


@pytest.mark.parametrize("plus", [[30, 200], np.float32([30, 200]), [0.03, 0.2] * u.keV])
def test_attributes_may_list_the_width_of_each_channel(plus):
    table = spectra(range(3), [10, 20], [50, 1000])
    table.meta["cdf_constants"]["E"].meta |= {"DELTA_MINUS": [10, 200], "DELTA_PLUS": plus}
    if not hasattr(plus, "unit"):
        table.write("widths.cdf")
        table = TimeSeries.read("widths.cdf")
    figure = tt.plot(table)
    assert figure.axes[0].get_ylim() == pytest.approx((40, 1200))
    assert Picture(figure).values(1, [76, 85, 750, 840]) == [near(10), None, None, near(20)]


@pytest.mark.parametrize("plus", [[1, 2, 3], ["a", "b"], [1, 2] * u.s])
def test_listed_widths_that_do_not_fit_the_channels_warn(plus):
    table = spectra(range(3), [10, 20], [10, 1000])
    table.meta["cdf_constants"]["E"].meta["DELTA_PLUS"] = plus
    with pytest.warns(AstropyUserWarning, match="widths in DELTA_PLUS are not one number for each"):
        assert tt.plot(table).axes[0].get_ylim() == pytest.approx((1, 10_000))


def test_widths_of_channels_that_cannot_be_used_warn():
    table = spectra(range(3), [10, 20], [10, 1000], plus=[5, 5] * u.percent)
    with pytest.warns(AstropyUserWarning, match="widths 'plus' are in '%'.* halfway"):
        assert Picture(tt.plot(table)).values(1, [90, 110]) == near([10, 20])
    del table.meta["cdf_constants"]["plus"]
    with pytest.warns(AstropyUserWarning, match="widths 'plus' are not in the table"):
        tt.plot(table)


@pytest.mark.parametrize("shares", [{}, {"minus": 0.29, "plus": 0.41}, {"minus": 0.1, "plus": 0.1}])
@pytest.mark.parametrize("unused", [np.nan, 0])
def test_a_mode_with_half_the_channels_has_no_stripes(shares, unused):
    energy = np.tile(2.0 ** np.arange(1, 9), (4, 1))
    widths = {side: energy * share for side, share in shares.items()}
    energy[2:, 1::2] = unused
    picture = Picture(tt.plot(spectra(range(4), np.arange(11, 19), energy, **widths)))
    assert None not in picture.values(2.5, np.geomspace(2, 128, 100))
    assert picture.values(2.5, [2, 8, 32, 128]) == pytest.approx([11, 13, 15, 17], abs=0.1)


def test_channels_that_repeat_an_energy_share_its_cell():
    energy = np.repeat([10, 20, 40, 80, 160, 320], 2)
    table = spectra(range(3), np.arange(10, 22), energy, minus=energy / 20, plus=energy / 20)
    found = Picture(tt.plot(table)).values(1, [13, 15, 20, 27, 300])
    assert found == pytest.approx([10.5, 12.5, 12.5, 12.5, 20.5], abs=0.1)


def test_the_channels_of_epd_start_at_their_lower_edges(shared):
    (path,) = shared.glob("solo_L2_epd*")
    axes = tt.plot(TimeSeries.read(path, time="EPOCH"), columns="Alpha_Flux").axes[0]
    assert axes.get_ylim() == pytest.approx((6.373, 21.26 + 3.25), rel=1e-4)


@pytest.mark.parametrize(
    ("mission", "axis", "columns"),
    [
        ("solo_L2_epd", "EPOCH", ["Ion_Flux"]),
        ("rbspa", "Epoch_Ele", ["FEDO", "Position_Ele"]),
        ("mms1_fpi_brst", None, ["mms1_dis_energyspectr_omni_brst", "mms1_dis_bulkv_gse_brst"]),
    ],
)
def test_both_classes_give_one_picture(shared, mission, axis, columns):
    (path,) = shared.parent.glob(f"*/{mission}*.cdf")
    one, other = (
        Picture(tt.plot(cls.read(path, time=axis), columns=columns)).pixels
        for cls in (TimeSeries, BinnedTimeSeries)
    )
    np.testing.assert_array_equal(one, other)


# Lines


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_dense_line_hides_no_spike_and_bridges_no_gap(scale):
    seconds = np.r_[0:100_000, 110_000, 120_000:250_000]
    values = np.random.default_rng(0).uniform(9, 11, len(seconds))
    values[[30_001, 60_003, 70_000]] = 50, 2, 0 if scale == "log" else 10
    values[5::7] = np.nan
    values[100_000] = 30
    table = Table({"t": times(seconds), "x": Column(values, meta={"SCALETYP": scale})})
    original = tt.plot(table)
    for figure in original, pickle.loads(pickle.dumps(original)):
        picture = Picture(figure)
        assert len(figure.axes[0].lines[0].get_xdata()) < 10_000
        seen = (30_001, 49), (60_003, 2.1), (110_000, 30), (70_000, 10), (249_000, 10)
        assert all(picture.has_ink(*point) for point in seen)
        assert not any(picture.has_ink(*p) for p in [(105_000, 20), (105_000, 10), (35_000, 49)])
        zoom(figure, 29_990.5, 30_010.5)
        picture = Picture(figure)
        assert (picture.has_ink(30_001, 49.5), picture.has_ink(30_003, 30)) == (True, False)
        shown = values[29_990:30_012]
        assert figure.axes[0].lines[0].get_ydata().tolist() == shown[~np.isnan(shown)].tolist()


def dense_ramp():
    seconds = np.arange(120_000)
    figure = tt.plot(Table({"t": times(seconds), "x": Column(seconds / 1000 - 20, unit="m")}))
    return figure, figure.axes[0], figure.axes[0].lines[0]


def test_relim_sees_all_of_a_dense_line_after_a_zoom():
    figure, axes, _ = dense_ramp()
    zoom(figure, 50_000, 50_010)
    figure.canvas.draw()
    axes.relim()
    assert axes.dataLim.intervaly == pytest.approx([-20, 99.999])
    assert (axes.dataLim.intervalx - ZERO) * 86_400 == pytest.approx([0, 119_999], abs=1e-3)


def test_new_values_for_all_rows_of_a_dense_line_are_thinned_and_break_where_missing():
    figure, axes, line = dense_ramp()
    figure.canvas.draw()
    values = np.ma.masked_array(np.full(120_000, 5.0))
    values[30_001], values[60_000:70_000] = 500, np.ma.masked
    line.set_ydata(values)
    axes.relim()
    axes.autoscale_view()
    picture = Picture(figure)
    assert [picture.has_ink(*p) for p in [(30_001, 495), (59_000, 5), (65_000, 5)]] == [1, 1, 0]
    assert len(line.get_ydata()) < 10_000


def test_other_data_for_a_dense_line_stay_as_they_are_set():
    figure, _, line = dense_ramp()
    doubled = 2 * line.get_ydata()
    with pytest.warns(AstropyUserWarning, match="thinned to"):
        line.set_ydata(doubled)
    assert Picture(figure).has_ink(60_000, 80)
    np.testing.assert_array_equal(line.get_ydata(), doubled)
    line.set_data(times([0, 100_000]), [50, 50])
    assert Picture(figure).has_ink(20_000, 50)


@pytest.mark.parametrize("step", ["relim", "draw", "zoom"])
def test_values_from_a_dense_line_fit_it_after_a_later_step(step):
    figure, axes, line = dense_ramp()
    if step != "draw":
        figure.canvas.draw()
    x, y = line.get_data()
    if step == "zoom":
        zoom(figure, 50_000, 50_010)
    axes.relim() if step == "relim" else figure.canvas.draw()
    with pytest.warns(AstropyUserWarning, match="thinned to"):
        line.set_ydata(2 * y)
    figure.canvas.draw()
    np.testing.assert_array_equal(line.get_data(), (x, 2 * y))


def test_changing_the_points_of_a_zoomed_dense_line_warns_and_the_advice_brings_all_back():
    figure, _, line = dense_ramp()
    zoom(figure, 50_000.5, 50_010.5)
    figure.canvas.draw()
    with pytest.warns(AstropyUserWarning, match="thinned to 12 points.* a value for each row"):
        line.set_ydata(3 * line.get_ydata())
    line.set_ydata(np.full(120_000, 60.0))
    zoom(figure, 0, 120_000)
    assert Picture(figure).has_ink(10_000, 60)
    with pytest.warns(AstropyUserWarning, match="thinned to"):
        line.set_xdata(line.get_xdata() + 1)


@pytest.mark.parametrize("fill", [[], [5], [0, 5, 30]])
def test_a_short_line_with_a_gap_takes_a_value_for_each_row_or_for_each_point(fill):
    seconds = np.r_[0:20, 100:120]
    column = MaskedColumn(seconds * 1.0, mask=np.isin(np.arange(40), fill))
    (line,) = tt.plot(Table({"t": times(seconds), "x": column})).axes[0].lines
    x, y = line.get_data()
    line.set_ydata(np.where(seconds == 10, np.nan, 0))  # This break must not last.
    assert np.isnan(line.get_ydata()[np.abs((line.get_xdata() - ZERO) * 86_400 - 10) < 0.1]).all()
    for new, wanted in (2 * column, 2 * y), (3 * y, 3 * y), (4 * column, 4 * y):
        line.set_ydata(new)
        np.testing.assert_array_equal(line.get_xydata().T, (x, wanted))
    line.set_data(times(seconds + 1), seconds)
    assert line.get_xydata()[:, 1].tolist() == seconds.tolist()


def test_new_times_for_all_rows_of_a_dense_line_move_it():
    figure, _, line = dense_ramp()
    line.set_xdata(ZERO + (np.arange(120_000) + 30_000) / 86_400)
    assert Picture(figure).has_ink(90_000, 40)


def test_an_axis_of_many_decades_hides_no_negative_spike():
    values = np.geomspace(1, 1e6, 200_000)
    table = Table({"t": times(np.arange(len(values))), "x": values})
    assert tt.plot(table).axes[0].get_yscale() == "log"
    table["x"][50_001] = -1e6
    picture = Picture(tt.plot(table))
    assert (picture.has_ink(50_001, -9e5), picture.axes.get_yscale()) == (True, "symlog")


@pytest.mark.parametrize("style", ["default", "dark_background"])
@pytest.mark.parametrize("size", [1, 4, 16])
def test_every_line_is_seen_in_a_light_or_a_dark_style(style, size):
    values = Column([np.arange(size)] * 2, meta={"DISPLAY_TYPE": "time_series"})
    with plt.style.context(style):
        picture = Picture(tt.plot(Table({"t": times([0, 10]), "x": values})))
    assert all(picture.has_ink(5, y) for y in range(size))


def test_lines_take_the_colours_of_the_style():
    with plt.rc_context({"axes.prop_cycle": plt.cycler(color=["magenta", "green"])}):
        picture = Picture(tt.plot(Table({"t": times([0, 10]), "x": [[1, 2]] * 2})))
    assert [picture.has_ink(5, 1, colour) for colour in ("magenta", "green")] == [True, False]


def test_two_missions_lie_in_one_panel_in_one_unit_and_can_be_told_apart():
    one = Table({"t": times([0, 10]), "B": [[1, 2, 3]] * 2 * u.nT}, meta={"Logical_source": "a"})
    two = Table({"t": times([2, 12]), "B": [[4e3, 5e3, 6e3]] * 2 * u.pT})
    picture = Picture(tt.plot(one, two, columns=[["B"]]))
    legend = picture.axes.get_legend()
    labels = [text.get_text() for text in legend.get_texts()]
    assert labels == ["a 0", "a 1", "a 2", "series[1] 0", "series[1] 1", "series[1] 2"]
    seen = [[picture.has_ink(5, y, h.get_color()) for y in range(1, 7)] for h in legend.get_lines()]
    np.testing.assert_array_equal(seen, np.eye(6))
    assert [line.get_linestyle() for line in legend.get_lines()] == ["-"] * 3 + ["--"] * 3
    assert (picture.axes.get_ylabel(), picture.axes.get_title("left")) == ("B\n[nT]", "")


def test_a_burst_shorter_than_a_pixel_leaves_ink():
    seconds = (np.arange(12)[:, None] * 7200 + np.arange(5)).ravel()
    picture = Picture(tt.plot(Table({"t": times(seconds), "n": seconds // 7200 * 1.0})), dpi=72)
    assert all(picture.has_ink(7200 * n, n) for n in range(1, 11))


def test_a_line_runs_through_one_long_bin_that_meets_its_neighbours():
    sizes = np.r_[[1] * 20, 20, [1] * 20]
    bins = BinnedTimeSeries(
        time_bin_start=times(np.cumsum(sizes) - sizes), time_bin_size=sizes * u.s
    )
    bins["x"] = np.cumsum(sizes) - sizes / 2
    picture = Picture(tt.plot(bins))
    assert all(picture.has_ink(second, second) for second in (25, 35))


def test_a_line_of_means_does_not_bridge_empty_bins():
    seconds = (np.arange(12)[:, None] * 3600 + np.arange(60)).ravel()
    means = tt.resample(Table({"t": times(seconds), "x": seconds * 1.0}), "1min", method="mean")
    picture = Picture(tt.plot(means))
    assert [picture.has_ink(second, second) for second in (3630, 5400, 7230)] == [True, False, True]


def test_a_mission_that_lacks_the_column_is_not_left_out_silently():
    one, two = (Table({"t": times([0, 10]), name: [1, 2] * u.nT}) for name in ("B", "Bmag"))
    with pytest.warns(AstropyUserWarning, match=r"series\[1\] is not drawn"):
        tt.plot(one, two, columns=[["B"]])
    assert len(tt.plot(one, two, columns=[["B", "Bmag"]]).axes[0].lines) == 2


def test_brief_samples_are_not_stretched_over_hours():
    bins = BinnedTimeSeries(time_bin_start=times(np.arange(8) * 3600), time_bin_size=[10] * 8 * u.s)
    bins["flux"] = np.arange(128.0).reshape(8, 16)
    picture = Picture(tt.plot(bins))
    assert picture.value(5400, 8) is None
    assert any(picture.values(7205 + np.array([-30, 0, 30]), 8))


def test_one_row_of_other_energies_crops_no_channel():
    table = Table({"t": times(range(40)), "E": np.tile(10.0 ** np.arange(1, 6), (40, 1)) * u.eV})
    table["E"][-1] *= 9.9
    table["flux"] = Column(np.ones((40, 5)), meta={"DEPEND_1": "E"})
    low, high = tt.plot(table).axes[0].get_ylim()
    assert low < 10 < 9.9e5 < high


def test_a_short_logarithmic_colour_bar_has_two_labels():
    table = Table({"t": times(range(2))})
    table["flux"] = Column(np.geomspace(4, 50, 32).reshape(2, 16), meta={"SCALETYP": "log"})
    bar = Picture(tt.plot(table)).axes.collections[0].colorbar
    shown = [t.get_text() for t in bar.ax.get_yticklabels() if 4 <= t.get_position()[1] <= 50]
    assert len(shown) == 2
    assert all(shown)


def test_a_series_with_no_source_does_not_pass_for_the_one_above():
    plain = Table({"t": times(range(2)), "x": [1.0, 2]})
    panels = tt.plot(Table(plain, meta={"Logical_source": "ace"}), plain).axes
    assert [panel.get_title("left") for panel in panels] == ["ace", "series[1]"]


@pytest.mark.parametrize("part", [np.s_[:, 4, :10], np.s_[:, 4, ::-1], np.s_[:, ::-1, 0]])
def test_a_slice_is_not_drawn_on_a_coordinate_that_only_has_its_size(shared, part):
    series = TimeSeries.read(shared / "elb_l2_epdef_20210914_v01.cdf", time="elb_pef_hs_time")
    series["part"] = series["elb_pef_hs_Epat_nflux"][part]
    series["part"].info.meta["DISPLAY_TYPE"] = "Spectrogram"
    with pytest.warns(
        AstropyUserWarning, match="'part' is drawn by channel.* or 'elb_pef_energies"
    ):
        assert tt.plot(series, columns="part").axes[0].get_ylabel() == "part\nchannel"
