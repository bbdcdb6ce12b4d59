"""The manual's recipes, run as they are printed and judged by spacepy's ISTP check."""

import doctest
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import astropy_tt2000 as tt

PAGE = (Path(__file__).parents[3] / "docs" / "publishing.rst").read_text(encoding="utf-8")
STEPS = [example.source for example in doctest.DocTestParser().get_examples(PAGE)]
SAMPLE = "alpha_l2_mag_20161231233000_v01.cdf"
PSP = "psp_fld_l2_mag_rtn_1min_20200104_v02.cdf", "psp_fld_l2_mag_RTN_1min"


def publish(source, vector):
    """Run the page's recipes on a file, and return the paths of the mean and the new quantity."""
    code = "".join(STEPS).replace('vector = "B"', f"vector = {vector!r}")
    code = code.replace(f'tt.sample_folder() / "{SAMPLE}"', "source")
    code = code.replace("_20161231_", f"_{re.search('[0-9]{8}', Path(source).name)[0]}_")
    # The missions' files have several time axes, and rows with no time.
    code = code.replace("read(source)", f"read(source, variables=[{vector!r}], drop_missing=True)")
    exec(code, {"source": source})
    return *Path().glob("mylab_l3_mag1min_*"), *Path().glob("mylab_l3_bmag_*")


def findings(pycdf, path):
    from spacepy.pycdf.istp import FileChecks

    with pycdf.CDF(str(path)) as cdf, warnings.catch_warnings(action="ignore"):
        return FileChecks.all(cdf)


@pytest.mark.parametrize(
    ("source", "vector"),
    [
        (tt.sample_folder() / SAMPLE, "B"),
        PSP,
        ("solo_l2_mag-rtn-normal-1-minute_20210711_v01.cdf", "B_RTN"),
        ("mms1_fgm_brst_l2_20151016.cdf", "mms1_fgm_b_gse_brst_l2"),
    ],
)
def test_the_product_is_ours_keeps_the_credit_and_has_no_finding(shared, pycdf, source, vector):
    _, path = publish(shared / source, vector)
    assert findings(pycdf, path) == []
    with pycdf.CDF(str(shared / source)) as old, pycdf.CDF(str(path)) as new:
        assert list(new) == [old[vector].attrs["DEPEND_0"], "B"]
        field = old[vector][...][:, :3].astype(float)
        strength = np.where(field.min(axis=1) < -1e30, -1e31, np.linalg.norm(field, axis=1))
        np.testing.assert_allclose(new["B"][...], strength, rtol=1e-6)
        assert new["B"].attrs["CATDESC"] == "Strength of the magnetic field"
        assert (new["B"].attrs["UNITS"], new["B"].attrs["VALIDMAX"]) == ("nT", 1e5)
        for name in "PI_name", "PI_affiliation", "Source_name":
            assert new.attrs[name][...] == old.attrs[name][...]
        assert new.attrs["Generated_by"][...] == ["My laboratory"]
        assert new.attrs["Logical_file_id"][...] == [path.stem]
        assert "spase_DatasetResourceID" not in new.attrs


def test_a_mean_has_only_the_findings_that_the_page_names(pycdf):
    path, _ = publish(tt.sample_folder() / SAMPLE, "B")
    assert {text.partition(": ")[2] for text in findings(pycdf, path)} == {
        "DELTA_MINUS_VAR type CDF_INT8 does not match variable type CDF_TIME_TT2000.",
        "DELTA_PLUS_VAR type CDF_INT8 does not match variable type CDF_TIME_TT2000.",
        "Multi dim variable with time_series display type.",
    }
