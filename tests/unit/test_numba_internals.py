"""What gspviz needs of Numba beyond its documented interface. Run this before raising its bound."""

import re
import tomllib

import numba
import numpy as np
from packaging.requirements import Requirement

from gspviz.engine.intrinsics import atomic_raise
from gspviz.engine.numba_internals import compiled, keep_on_disk
from tests.needs import ROOT

CHANGED = f"Numba {numba.__version__} has changed this: mend gspviz/engine/numba_internals.py"


def raise_second(cells):
    return atomic_raise(cells, 1, 7)


def test_this_numba_is_within_a_declared_upper_bound():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    (bound,) = (r for r in map(Requirement, listed) if r.name == "numba" and not r.marker)
    assert numba.__version__ in bound.specifier and "99" not in bound.specifier


def test_an_intrinsic_finds_an_arrays_element():
    cells = np.array([1, 2, 3])
    assert compiled(raise_second, from_python=True)(cells) == 2, CHANGED
    assert cells.tolist() == [1, 7, 3], CHANGED


def test_references_are_not_counted():
    ours, usual = compiled(raise_second, from_python=True), numba.njit(raise_second)
    assert ours(np.arange(3)) == usual(np.arange(3)) == 1
    counted = [f.overloads[f.signatures[0]].target_context.enable_nrt for f in (ours, usual)]
    assert counted == [False, True], CHANGED


def test_compiled_code_comes_back_from_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    first, second = (keep_on_disk(compiled(raise_second, from_python=True)) for _ in range(2))
    assert first(np.arange(3)) == second(np.arange(3)) == 1
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1), CHANGED
    assert list(tmp_path.rglob("*.nbi")), CHANGED


def test_no_other_module_reaches_into_numba():
    private = re.compile(r"numba\.(core|config|np|cpython)|_nrt\b|\bcontext\.(make_|get_)")
    reaching = [
        path.name
        for path in (ROOT / "gspviz").rglob("*.py")
        if private.search(path.read_text("utf-8"))
    ]
    assert reaching == ["numba_internals.py"]
