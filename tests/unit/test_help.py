"""help() alone is enough to use each public function, and its example runs."""

import doctest
import inspect
import re

import pytest

import gspviz
from gspviz.recordings.importing.options import OPTIONS


def _public():
    for module in (gspviz, gspviz.figures):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(inspect.unwrap(thing)):
                yield f"{module.__name__}.{name}", thing
    for kind in (gspviz.Model, gspviz.Recording, gspviz.Result):
        for name, method in inspect.getmembers(kind, inspect.isroutine):
            if not name.startswith("_") and name != "on_network" and callable(method):
                yield f"{kind.__name__}.{name}", method


FUNCTIONS = dict(_public())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_each_argument_and_the_result(name):
    signature, text = inspect.signature(FUNCTIONS[name]), inspect.getdoc(FUNCTIONS[name]) or ""
    arguments = [
        each.name
        for each in signature.parameters.values()
        if each.name != "self" and each.kind is not each.VAR_KEYWORD
    ]
    assert [each for each in arguments if not re.search(rf"^ +\*?{each}: \S", text, re.M)] == []
    assert "Returns:" in text or signature.return_annotation in (None, "None")
    assert "_SupportsArray" not in str(signature)  # NumPy's aliases, spelled out over many lines


@pytest.mark.parametrize("name", [*FUNCTIONS, "Model", "Recording", "Result", "Origin"])
def test_the_example_runs_as_written(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(FUNCTIONS.get(name) or getattr(gspviz, name)) or ""
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append)
    assert outcome.attempted > 0 and outcome.failed == 0, "".join(report)


def test_load_names_every_import_option():
    assert set(OPTIONS) == set(inspect.signature(gspviz.load).parameters) - {
        "path",
        "recipe",
        "unknown",
    }
