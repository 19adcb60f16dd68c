"""The one shape of every analysis's answer. Pages, commands, reports and notebooks all show it."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import wraps
from pathlib import Path
from pkgutil import resolve_name
from textwrap import shorten
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import numpy as np

from gspviz import codec, display, progress
from gspviz.analysis.origin import Origin, origin_from
from gspviz.analysis.plots import PLOTS
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.files import saving
from gspviz.recordings.importing.options import in_python
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects as go

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound="Result")

_RECORDING_ARGUMENTS = ("recording_or_array", "recording", "a", "b")
_LONGEST_REPR = 300


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What every analysis returns. Each kind adds its own figures as attributes.

    Attributes:
        sentence: the answer, in words.
        origin: what it was computed from; see `Origin`.

    Examples:
        >>> import gspviz
        >>> result = gspviz.cross_validate(gspviz.simulate(20, 2000))
        >>> isinstance(result, gspviz.Result), "held-out" in result.sentence, result.warnings
        (True, True, [])
    """

    origin: Origin = field(default_factory=Origin, compare=False)

    if TYPE_CHECKING:

        @property
        def sentence(self) -> str: ...

    def _table(self) -> Mapping[str, Any]:
        """The columns of `to_frame`."""
        raise NotImplementedError

    def _cautions(self) -> list[str]:
        """What this analysis itself has to warn of."""
        return []

    def _facts(self) -> Mapping[str, Any]:
        """Figures derived from the fields, for `to_dict` and the notebook."""
        return {}

    @property
    def warnings(self) -> list[str]:
        """Every caution that applies: the analysis's own, then those from reading the file."""
        return list(dict.fromkeys([*self._cautions(), *map(in_python, self.origin.warnings)]))

    def to_frame(self) -> pandas.DataFrame:
        """The result as a table.

        Returns:
            A DataFrame. It names neurons by their ids, or by row if they have none.

        Examples:
            >>> import gspviz
            >>> gspviz.cross_validate(gspviz.simulate(10, 500)).to_frame().columns.tolist()
            ['network', 'fold', 'held_out_bits', 'in_sample_bits']
        """
        import pandas

        return pandas.DataFrame(dict(self._table()))

    def to_dict(self) -> dict[str, Any]:
        """The result in JSON's types, as ``--json`` prints it.

        Returns:
            `sentence`, `warnings`, `origin` and every figure. A number that is not finite is None.

        Examples:
            >>> import gspviz
            >>> gspviz.cross_validate(gspviz.simulate(10, 500)).to_dict()["n_folds"]
            5
        """
        values = {"sentence": self.sentence, "warnings": self.warnings, **self._facts()}
        return {name: as_json(value) for name, value in (values | _fields(self)).items()}

    def plot(self, **options: Any) -> go.Figure:
        """Draw the result.

        Args:
            options: passed on to its function in `gspviz.figures`.

        Returns:
            A Plotly figure.

        Examples:
            >>> import gspviz
            >>> type(gspviz.cross_validate(gspviz.simulate(10, 500)).plot()).__name__
            'Figure'
        """
        draw = resolve_name(f"gspviz.components.figures.{PLOTS[type(self).__name__]}")
        if "results" in inspect.signature(draw).parameters:  # it sets networks side by side
            return draw({self.origin.settings.get("network", "greedy"): self}, **options)
        return draw(self, **options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Keep the result, for `load_result` to open in this release or any later one.

        Args:
            path: the file, by custom ending in .npz. It holds JSON and arrays, and no pickle.

        Examples:
            >>> import pathlib, tempfile
            >>> import gspviz
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     gspviz.thermodynamics(gspviz.plant(5)).save(pathlib.Path(folder, "heat.npz"))
        """
        with saving(path) as file:
            codec.dump(self, file)

    def __repr__(self) -> str:
        count = len(self.warnings)
        cautions = f" ({count} warning{'s' * (count > 1)})" if count else ""
        return f"<{type(self).__name__}: {shorten(self.sentence, _LONGEST_REPR)}{cautions}>"

    def _repr_html_(self) -> str:
        facts = {
            name.replace("_", " ").capitalize(): f"{value:.4g}" if type(value) is float else value
            for name, each in self._facts().items()
            if np.isscalar(each) and (value := as_json(each)) is not None
        }
        title = type(self).__name__ + (" (simulated)" if self.origin.simulated else "")
        return display.card(title, facts | {"Warnings": " ".join(self.warnings)}, self.sentence)


def own_warnings(result: Result) -> list[str]:
    """Its `warnings` without those of the reading, for a page that shows these once."""
    return result._cautions()


def analysis(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Mark a public analysis. It gets a progress bar, and its result an `origin`.

    Arguments named as in `_RECORDING_ARGUMENTS` reach the function as recordings.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def recorded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        for name in _RECORDING_ARGUMENTS:
            # A model here is a slip in the order of arguments, which `checked` explains.
            if not isinstance(bound.arguments.get(name), Model | None):
                bound.arguments[name] = as_recording(bound.arguments[name])
        result = function(*bound.args, **bound.kwargs)
        if result.origin.analysis != function.__name__:
            object.__setattr__(result, "origin", origin_from(function.__name__, bound.arguments))
        return result

    return progress.shown(recorded)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result that its `save` wrote.

    Args:
        path: the file.

    Returns:
        The result, of the same class as was saved.

    Examples:
        >>> import tempfile
        >>> import gspviz
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     gspviz.cross_validate(gspviz.simulate(10, 500)).save(f"{folder}/folds.npz")
        ...     gspviz.load_result(f"{folder}/folds.npz").n_folds
        5
    """
    source = Path(path).expanduser()
    try:
        with source.open("rb") as file:
            result = codec.load(file)
    except OSError as error:
        raise InputError(f"{source.name}: {error.strerror}. Check the path.") from None
    except codec.Newer:
        raise InputError(
            f"{source.name}: It was saved by a newer gspviz. Upgrade to open it."
        ) from None
    except codec.Unreadable:
        result = None
    if not isinstance(result, Result):
        raise InputError(
            f"{source.name}: This is not a whole gspviz result. Give a file that a result's save() "
            "wrote. A saved model opens with load_model, and a recording with load."
        )
    return result


def as_json(value: Any) -> Any:
    """`value` in JSON's types. Recordings and models are described, and not spelled out."""
    if isinstance(value, np.ndarray):
        is_plain = value.dtype.kind in "biuU" or (
            value.dtype.kind == "f" and np.isfinite(value).all()
        )
        return value.tolist() if is_plain else as_json(value.tolist())
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Recording):
        return {"neurons": value.n_neurons, "samples": value.n_samples, "sha256": value.digest}
    if isinstance(value, Model | ContextModel):
        size = {"neurons": len(value.neurons), "edges": len(value.J)}
        return {"network": value.kind, **size, "information_bits": as_json(value.information)}
    if is_dataclass(value):
        value = _fields(value)
    if isinstance(value, Mapping):
        return {str(name): as_json(item) for name, item in value.items()}
    return [as_json(item) for item in value] if isinstance(value, list | tuple) else value


def _fields(value: Any) -> dict[str, Any]:
    names = (each.name for each in fields(value))
    return {name: getattr(value, name) for name in names if not name.startswith("_")}
