"""Files of two instruments that use the same names for different labels, energies and errors."""

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.timeseries import TimeSeries
from series_support import at

import astropy_tt2000 as tt

ENERGIES = {"ions": 10.0 * 2 ** np.arange(8), "electrons": 3.0 * 3 ** np.arange(8)}
LABELS = {"ions": ["Vx", "Vy", "Vz"], "electrons": ["JL", "JM", "JN"]}


def instrument(name, *, varying=False, source=True, cls=TimeSeries, **options):
    """Write and read 40 rows, a second apart. With ``varying``, the energies are a column."""
    rng = np.random.default_rng(len(name))
    table = Table({"Epoch": at(*range(40))}, meta={"Logical_source": name} if source else {})
    table["V"], table["flux"] = rng.uniform(1, 2, (40, 3)), rng.uniform(1, 2, (40, 8))
    table["n"], table["sigma"] = rng.uniform(1, 2, 40), np.full(40, len(name) / 10)
    table["V"].meta = {"LABL_PTR_1": "labels"}
    table["flux"].meta = {"DEPEND_1": "energy", "DISPLAY_TYPE": "spectrogram"}
    table["n"].meta = {"DELTA_PLUS_VAR": "sigma", "DELTA_MINUS_VAR": "sigma"}
    table.meta["cdf_constants"] = {"labels": np.array(LABELS[name])}
    if varying:
        table["energy"] = np.tile(ENERGIES[name], (40, 1)) * u.eV
    else:
        table.meta["cdf_constants"]["energy"] = ENERGIES[name] * u.eV
    table.write(f"{name}.cdf", overwrite=True)
    return cls.read(f"{name}.cdf", **options)


def energies_in_export(table, name):
    """The first record of the coordinate that xarray gets for a spectrum."""
    dataset = tt.to_dataset(table)
    coordinate = dataset[name].coords[dataset[name].attrs["DEPEND_1"]]
    return coordinate.values.reshape(-1, dataset[name].shape[1])[0].tolist()


def labels_in_export(table, name):
    """The suffixes that pandas gets for a vector."""
    part = table[[table.colnames[0], name]]
    return [column.removeprefix(f"{name}_") for column in tt.to_dataframe(part)]


def written_and_read(table):
    table = table.copy()
    table.meta["Logical_source"] = None
    table.write("again.cdf", overwrite=True)
    return TimeSeries.read("again.cdf")
