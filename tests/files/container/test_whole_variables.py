"""The short way to read all of a variable's records gives what the general way does."""

import numpy as np

from astropy_tt2000._files.container.cdf_file import open_cdf


def test_a_range_of_all_records_equals_a_list_of_them(shared):
    paths = sorted(shared.glob("*.cdf"))
    assert paths
    for path in paths:
        with open_cdf(path) as file:
            for variable in file.variables:
                count = variable.about.records
                ways = variable.read(range(count)), variable.read(np.arange(count))
                np.testing.assert_equal(*ways, err_msg=variable.place)
