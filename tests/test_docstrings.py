"""Each public docstring stands alone in help()."""

import doctest
import inspect
import re

import pytest

import astropy_tt2000 as tt

PUBLIC = {name: getattr(tt, name) for name in tt.__all__}
METHODS = {
    f"{cls.__name__}.{name}": getattr(cls, name)
    for cls in (tt.LeapSecondTable, tt.TimeAttributes, tt.leap_second_table)
    for name in vars(cls)
    if not name.startswith("_") and inspect.isroutine(getattr(cls, name))
}


@pytest.mark.parametrize("name", PUBLIC | METHODS)
def test_it_has_every_parameter_and_an_example(name):
    subject = (PUBLIC | METHODS)[name]
    text = inspect.getdoc(subject)
    assert ">>> " in text
    assert not re.search(r"(?i)\bas for `", text)
    if inspect.isroutine(subject):
        listed = re.findall(r"\w+", " ".join(re.findall(r"(?m)^([\w, *]+) : ", text)))
        assert set(inspect.signature(subject).parameters) - {"self"} <= set(listed)


@pytest.mark.parametrize("name", METHODS)
def test_the_example_of_a_method_holds(name):
    """pytest does not find these, as their classes name the package as their module."""
    example = doctest.DocTestParser().get_doctest(METHODS[name].__doc__, {}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0
