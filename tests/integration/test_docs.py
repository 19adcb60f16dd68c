"""The docs' examples run, and their links and flags lead somewhere."""

import ast
import re
import shlex
from types import SimpleNamespace

import pytest

import gspviz
from gspviz.cli import build_parser, with_default_command
from gspviz.components.manual import explanations
from gspviz.components.page import all_pages, all_panels
from tests.needs import ROOT

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
    assert len(names) > 2
    defined = {
        node.name
        for code in blocks(page, "python")
        for node in ast.parse(code).body
        if isinstance(node, ast.FunctionDef)
    }
    assert defined == ({"strengths", "strengths_figure"} if page.stem == "architecture" else set())


def test_the_example_analysis_draws_its_panel():
    names = {"__name__": "__main__"}
    exec(*blocks(ROOT / "docs" / "architecture.md", "python"), names)
    chain = gspviz.Model.from_parameters([0, 0, 0], [(0, 1), (1, 2)], [1.0, -2.0])
    view = SimpleNamespace(model=chain, need=lambda wanted: wanted.function(**wanted.arguments))
    assert names["STRENGTHS"].draw(view).data[0].y.tolist() == [3, 2, 1]


def test_every_panel_and_page_has_its_explanation():
    titled = {name for name, panel in all_panels().items() if panel.title}
    listed = {page.path for page in all_pages().values() if page.order is not None}
    assert sorted((titled | listed) - explanations().keys()) == []
    assert sorted(explanations().keys() - all_panels().keys() - all_pages().keys()) == []


def test_the_library_page_names_every_analysis():
    text = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    functions = [
        name for name in gspviz.__all__ if name.islower() and callable(getattr(gspviz, name))
    ]
    assert [name for name in functions if f"`{name}`" not in text] == []


def test_commands_use_flags_that_exist():
    lines = [line for page in PAGES for code in blocks(page, "sh") for line in code.splitlines()]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gspviz")]
    assert len(commands) > 5
    for words in commands:
        assert build_parser().parse_args(with_default_command(words)).run


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
