"""`help()` is enough: every parameter is described, and the examples run."""

import doctest
import inspect
import re

import pytest

import dpah_dask as dpah

PUBLIC = [getattr(module, name) for module in (dpah, dpah.figures) for name in module.__all__]
FUNCTIONS = [each for each in PUBLIC if inspect.isfunction(each)]
CLASSES = [each for each in PUBLIC if inspect.isclass(each)]
METHODS = [
    method
    for each in CLASSES
    for name, method in inspect.getmembers(each, inspect.isroutine)
    if not name.startswith("_")
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_parameter_is_described(function):
    section = re.search(r"Parameters\n-+\n(.*?)(\n\n|$)", inspect.getdoc(function), re.DOTALL)[1]
    assert re.findall(r"^\**(\w+).*\n    \S", section, re.MULTILINE) == list(inspect.signature(function).parameters)


def has_examples(public):
    return ">>>" in (inspect.getdoc(public) or "")


@pytest.mark.parametrize("public", [each for each in PUBLIC + METHODS if has_examples(each)])
def test_the_examples_run(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some examples write a cube
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(public), {}, public.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed
