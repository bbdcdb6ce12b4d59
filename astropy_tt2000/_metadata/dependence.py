"""Families of attributes, and the property of a variable that each family depends on."""

SIDES = ("DELTA_MINUS", "DELTA_PLUS")
WIDTHS = ("DELTA_MINUS_VAR", "DELTA_PLUS_VAR")
LIMITS = r"(VALID|SCALE|LIMITS_\w+)_?(MIN|MAX)"  # in the unit, and of the type, of their variable
VIRTUAL = r"VIRTUAL|FUNCT(ION)?|COMPONENT_\d+"
_ERRORS = "DELTA_(MINUS|PLUS)|(ABSOLUTE|RELATIVE)_ERROR"
COORDINATES = r"DEPEND_[1-9]\d*"
ALONG_A_DIMENSION = r"(?:DEPEND|LABL_PTR|LABEL|REPRESENTATION)_([1-9]\d*)"
BY_CHANNEL = f"(UNIT|FORM|SCAL)_PTR|{LIMITS}"

DEPENDS_ON = {
    "name": "FIELDNAM|LABLAXIS",
    "unit": f"UNITS|UNIT_PTR|SI_CONV(ERSION)?|{_ERRORS}|{LIMITS}",
    "row shape": f"{ALONG_A_DIMENSION}|{BY_CHANNEL}|DELTA_(MINUS|PLUS)_VAR|SIZES",
    "dimensions": "DISPLAY_TYPE|TENSOR_ORDER",
    "range": f"{_ERRORS}|{LIMITS}",
    "errors": "DELTA_(MINUS|PLUS)_VAR",
    "data type": "FILLVAL|FORMAT|FORM_PTR",
    "order": "MONOTON",
    "cadence": "TIME_RES(OLUTION)?",
    "bins": "DELTA_(MINUS|PLUS)(_VAR)?|BIN_LOCATION",
    "time storage": "TIME_?(BASE|SCALE)|LEAP_SECONDS_INCLUDED|UNITS|SI_CONV(ERSION)?|FORMAT|"
    f"FILLVAL|{VIRTUAL}",
    "time unit": _ERRORS,
}
"""For each property of a column, a regular expression for the attributes that depend on it."""
