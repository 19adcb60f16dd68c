"""One folder a family, one module a question: a plain function that returns a `Result`.

Every public analysis is at the top of `gspviz`. Programs written for release 0.1 import them from
flat paths such as ``gspviz.analysis.topology``, which lead to the same modules.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_FAMILIES = {
    "conditions": "ceiling changes cohort comparison comparison_report overlap transfer",
    "exploring": "closeup layout tables",
    "predictions": "curves responses synchrony",
    "structure": "entropy_drops information_parts scaling synergy_bound thermodynamics topology",
    "validation": "held_out learning_curve null planted stability verdict",
}
_FLAT_PATHS = {
    **{name: f"{family}.{name}" for family, names in _FAMILIES.items() for name in names.split()},
    "pair_predictions": "predictions.pairs",
    "triplet_predictions": "predictions.triplets",
}


class _FlatPaths:
    """The import system's finder and loader for the flat paths."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.rpartition(".")
        if package == __name__ and module in _FLAT_PATHS:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = _FLAT_PATHS[module.__name__.rpartition(".")[2]]
        sys.modules[module.__name__] = import_module(f"{__name__}.{home}")


def __getattr__(name: str) -> ModuleType:
    if name not in _FLAT_PATHS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")


sys.meta_path.append(_FlatPaths())
