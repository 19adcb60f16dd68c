"""The rules of docs/architecture.md that a test can hold the code to."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.needs import ROOT


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    name = ".".join(parts if parts[0] == "gspviz" else ("gspviz", *parts))
    return name.removesuffix(".__init__")


TREES = {
    module_name(path): ast.parse(path.read_text(encoding="utf-8"))
    for top in ("gspviz", "components")
    for path in (ROOT / top).rglob("*.py")
}


def imports(nodes):
    found = set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            named = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in TREES else node.module for name in named}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found & TREES.keys()


def test_no_page_imports_another():
    for name, tree in TREES.items():
        pages = {
            other.split(".")[3]
            for other in imports(ast.walk(tree))
            if other.startswith("gspviz.components.pages.")
        }
        assert pages <= set(name.split(".")[3:4] if ".pages." in name else ()), name


def test_each_class_has_a_name_of_its_own():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_imports_form_a_circle_even_inside_functions():
    needs = {name: imports(ast.walk(tree)) - {name} for name, tree in TREES.items()}
    assert set(TopologicalSorter(needs).static_order()) == set(TREES)


def test_a_result_loads_no_figure_until_it_is_drawn_and_never_dash():
    program = """
import sys, gspviz
result = gspviz.cross_validate(gspviz.simulate(5, 200))
assert not {"plotly", "dash", "pandas"} & sys.modules.keys()
result.plot()
assert "plotly" in sys.modules and "dash" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("folder", ["engine", "recordings", "analysis", "export", "compute"])
def test_nothing_below_the_pages_imports_them(folder):
    for name, tree in TREES.items():
        if name.startswith(f"gspviz.{folder}."):
            assert not [each for each in imports(ast.walk(tree)) if ".components" in each], name


def test_a_search_is_added_by_one_entry(tmp_path):
    (tmp_path / "chains.py").write_text(
        "from gspviz.engine.network import Network\n"
        "def chain(counts):\n"
        "    n = len(counts.singles)\n"
        "    return Network.from_edges(n, [(i, i + 1) for i in range(n - 1)])\n"
    )
    source = (ROOT / "gspviz" / "networks.py").read_text(encoding="utf-8")
    entry = 'NetworkKind("chain", "A chain", "#123456", "The network is a chain", "chains:chain"),'
    (tmp_path / "networks.py").write_text(source.replace("_ALL = (", f"_ALL = ({entry}"), "utf-8")
    program = """
import sys, networks
sys.modules["gspviz.networks"] = networks
import gspviz
from gspviz.cli import build_parser
from gspviz.export.methods import fit_methods
recording = gspviz.simulate(8, 600)
model = gspviz.fit(recording, "chain")
assert len(model.edges) == 7 and "The network is a chain" in fit_methods(model)
assert gspviz.figures.coupling_information(model).data[0].name == "A chain"
assert gspviz.cross_validate(recording, "chain").network == "chain"
assert build_parser().parse_args(["compare", "a", "b", "--network", "chain"]).network == "chain"
gspviz.save_model(model, "chain.npz")
assert gspviz.load_model("chain.npz").kind == "chain"
"""
    path = f"import sys; sys.path[:0] = [{str(tmp_path)!r}, {str(ROOT)!r}]"
    done = subprocess.run([sys.executable, "-c", path + program], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
