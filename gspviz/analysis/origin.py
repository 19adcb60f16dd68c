"""What a result was computed from."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import gspviz
from gspviz.analysis.settings import settings_of
from gspviz.arrays import Array, Strings
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording

_LISTED_AT_MOST = 100  # a larger array among the settings is recorded by its hash


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Origin:
    """What a result was computed from: every result has one, as `origin`.

    Attributes:
        analysis: the function that made it.
        recordings: the SHA-256 of each recording.
        activity: the same of their bits alone, which adding names or labels does not change.
        ids: the first recording's neuron names, one for each row, or None if they are known by row.
        settings: the other arguments, and the model's own settings, as JSON values.
        simulated: whether any of the recordings is.
        warnings: the doubts raised when they were read.
        version: of gspviz.

    Examples:
        >>> import gspviz
        >>> origin = gspviz.cross_validate(gspviz.simulate(10, 500), "tree").origin
        >>> origin.analysis, origin.settings["network"], origin.simulated
        ('cross_validate', 'tree', True)
    """

    analysis: str = ""
    recordings: tuple[str, ...] = ()
    activity: tuple[str, ...] = ()
    ids: Strings | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    version: str = gspviz.__version__

    def __repr__(self) -> str:
        hashes = ", ".join(each[:12] for each in self.recordings)
        return f"<Origin: {self.analysis}({hashes}) with {dict(self.settings)}>"


def ids_of(origin: Origin, rows: ArrayLike) -> Array:
    """How a table names these rows of the recording."""
    return np.asarray(rows) if origin.ids is None else origin.ids[np.asarray(rows, np.int64)]


def origin_from(analysis: str, arguments: Mapping[str, Any]) -> Origin:
    """Recordings, models and results among the arguments are inputs. The rest are settings."""
    inputs = {name: list(_inputs(value)) for name, value in arguments.items()}
    parts = [part for found in inputs.values() for part in found]
    # A model repeats what its recording says, and knows less.
    known = [part for part in parts if part.activity]
    sources = known + [part for part in parts if not part.activity and not _is_among(part, known)]
    sources = list({part.recordings: part for part in sources}.values())
    settings = {name: _setting(value) for name, value in arguments.items() if not inputs[name]}
    for part in reversed(parts):
        settings |= part.settings
    first = sources[0] if sources else Origin()
    return Origin(
        analysis=analysis,
        recordings=tuple(digest for part in sources for digest in part.recordings),
        activity=tuple(digest for part in sources for digest in part.activity),
        ids=first.ids,
        settings=settings,
        simulated=any(part.simulated for part in parts),
        warnings=tuple(
            dict.fromkeys(
                f"{part.analysis}: {warning}" if len(sources) > 1 and part.analysis else warning
                for part in sources
                for warning in part.warnings
            )
        ),
    )


def _is_among(part: Origin, others: list[Origin]) -> bool:
    return any(set(part.recordings) <= set(other.recordings) for other in others)


def _inputs(value: Any) -> Iterator[Origin]:
    """The origin of each input in `value`. Here `analysis` holds the file's name, if it had one."""
    if isinstance(value, Recording):
        bits = hashlib.sha256(f"{value.n_neurons} {value.n_samples}".encode())
        bits.update(np.ascontiguousarray(value.bits).data)
        yield Origin(
            analysis=value.provenance.get("file", ""),
            recordings=(value.digest,),
            activity=(bits.hexdigest(),),
            ids=value.ids,
            simulated=value.simulated,
            warnings=tuple(value.provenance.get("warnings", ())),
        )
    elif isinstance(value, Model | ContextModel):
        digest = value.source.get("recording_sha256")
        yield Origin(
            analysis=value.source.get("file", ""),
            recordings=(digest,) if digest else (),
            ids=value.ids,
            settings=settings_of(value),
            simulated=bool(value.source.get("simulated")),
            warnings=tuple(value.source.get("warnings", ())),
        )
    elif isinstance(origin := getattr(value, "origin", None), Origin):
        yield Origin(**{**vars(origin), "analysis": ""})
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            if isinstance(item, int | float | np.generic):
                break  # a long list of numbers holds no input
            yield from _inputs(item)


def _setting(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _setting(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range) and len(value) <= _LISTED_AT_MOST:
        return [_setting(item) for item in value]
    if isinstance(value, list | tuple | range) or hasattr(value, "__array__"):
        array = np.asarray(value, object if isinstance(value, list | tuple) else None)
        if array.size <= _LISTED_AT_MOST:
            return _setting(array.tolist())
        content = repr(array.tolist()).encode() if array.dtype == object else array.tobytes()
        return {"shape": list(array.shape), "sha256": hashlib.sha256(content).hexdigest()}
    return type(value).__name__
