"""`help()` is enough: every parameter is described, and the examples run."""

import doctest
import inspect
import re

import pytest

import dpah_dask as dpah

PUBLIC = [getattr(module, name) for module in (dpah, dpah.figures) for name in module.__all__]
FUNCTIONS = [each for each in PUBLIC if inspect.isfunction(each)]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_parameter_is_described(function):
    section = re.search(r"Parameters\n-+\n(.*?)(\n\n|$)", inspect.getdoc(function), re.DOTALL)[1]
    assert re.findall(r"^\**(\w+).*\n    \S", section, re.MULTILINE) == list(inspect.signature(function).parameters)


@pytest.mark.parametrize("function", [each for each in FUNCTIONS if ">>>" in each.__doc__])
def test_the_examples_run(function):
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(function), {}, function.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed
