"""The attributes that Cluster's archive spells in its own way, added under ISTP's names.

A file then looks as if it had both spellings, so no other module needs to know Cluster's.
"""

from ..._metadata.variable_attributes import matches
from ..container.cdf_file import CdfFile, Variable
from ..container.data_types import TEXT_TYPE
from ..container.descriptions import Value
from ..container.refusals import passing_over_refusals


def add_istp_spellings(file: CdfFile) -> None:
    """Give the variables of an open file the ISTP attributes that they have in Cluster's form."""
    names = [attribute.name for attribute in file.attributes if not attribute.is_global]
    if any(matches(r"PARAMETER_TYPE|LABEL_\d+", name) for name in names):
        file.show_variables([v.with_attrs(_istp_attrs(file, v)) for v in file.variables])


def _istp_attrs(file: CdfFile, variable: Variable) -> dict[str, Value]:
    """Return the attributes to add to a variable. One that it has already is never replaced.

    - ``VAR_TYPE`` is ``PARAMETER_TYPE`` in lower case.
    - ``LABL_PTR_n`` is ``LABEL_n``, if that names a variable with a text for each element of the
      dimension. It may also be the labels themselves, which ISTP has no attribute for.
    """
    texts = {}
    with passing_over_refusals(file.name):  # Damage is reported when the variable is read.
        if kind := variable.text("PARAMETER_TYPE"):
            texts["VAR_TYPE"] = kind.lower()
        for n, size in enumerate(variable.shape, 1):
            labels = file.find(variable.attr(f"LABEL_{n}"))
            if labels and labels.is_text and labels.shape == (size,):
                texts[f"LABL_PTR_{n}"] = labels.name
    return {key: Value(texts[key], TEXT_TYPE) for key in texts if key not in variable.attr_names}
