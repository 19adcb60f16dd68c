"""Minimax entropy models of neural recordings, on networks with loops.

Start with `load` and `fit`. Every analysis is here at the top, and every plot in `figures`.
``__init__.pyi`` lists them. They load on first use, so ``import gspviz`` never loads Dash.
"""

from pathlib import Path as _Path

from lazy_loader import attach_stub as _attach_stub

__version__ = "0.3.0"

# In a checkout, components/ and assets/ are siblings of this package.
_root = _Path(__file__).resolve().parent.parent
if (_root / "pyproject.toml").is_file() and (_root / "components").is_dir():
    __path__.append(str(_root))

__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
