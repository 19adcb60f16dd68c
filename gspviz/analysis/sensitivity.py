"""Whether a verdict depends on the bin width or the threshold that made the bits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from gspviz import progress
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import Settings
from gspviz.analysis.shared_input.survival import shared_input
from gspviz.analysis.validation.held_out import cross_validate
from gspviz.analysis.validation.null import shift_null
from gspviz.analysis.validation.verdict import verdict
from gspviz.arrays import Floats, Strings
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.conditions import neuron_names
from gspviz.recordings.importing.binning import frame_length
from gspviz.recordings.mapped import SignalGone
from gspviz.recordings.recording import Recording
from gspviz.recordings.signals import Spikes, Traces, why_not_kept
from gspviz.repeats import repeating

NO_FIT = "no fit"
FINDINGS = {
    "loops": "loops beat the tree",
    "no loops": "the network predicts held-out data",
    "tree": "loops do not beat the tree",
    "overfit": "the fit does not reliably predict held-out data",
    "chance": "the fit is no better than chance",
    NO_FIT: "too little is left to fit",
}
_SHARED = {
    "": "",
    "survives": " and the network survives shared input",
    "explained": " and shared input explains the network",
    "cannot tell": " and shared input cannot be ruled out",
}
_THRESHOLDS = (1.0, 1.5, 2.0, 2.5, 3.0)
_TIMES_THE_WIDTH = (0.25, 0.5, 1.0, 2.5, 5.0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(Result):
    """The fit and its verdict at each of several bin widths or thresholds.

    Attributes:
        setting: "bin_width", in seconds, or "threshold", in standard deviations.
        values: those tried, in rising order.
        own: the recording's own, which is among them.
        network: the kind of network.
        findings: at each value, the `finding` of the `Verdict`, or "no fit".
        shared: at each, the `outcome` of `shared_input`, or "" if that was not checked.
        held_out: the network's held-out information, in bits per sample.
        spread: its standard deviation over the folds.
        tree: the optimal tree's held-out information.
        edges_kept: the share of the edges at `own` that are found again.
        kept_by_chance: the share of all pairs that are edges, which any network would keep.
        active_share: the share of all neurons and samples that is active.
        remarks: the warnings that only other values than `own` draw.

    Examples:
        >>> import gspviz, numpy as np
        >>> traces = np.random.default_rng(0).normal(size=(6, 900))
        >>> gspviz.sensitivity(gspviz.load(traces), values=[1]).values.tolist()
        [1.0, 2.0]
    """

    setting: str
    values: Floats
    own: float
    network: str
    findings: Strings
    shared: Strings
    held_out: Floats
    spread: Floats
    tree: Floats
    edges_kept: Floats
    kept_by_chance: float
    active_share: Floats
    remarks: tuple[str, ...] = ()

    @property
    def holds(self) -> tuple[float, float]:
        """The least and the greatest value of the unbroken run around `own` with its verdict."""
        run = next(values for _, values in self._runs() if self.own in values)
        return run[0], run[-1]

    @property
    def holds_throughout(self) -> bool:
        """Whether every value tried gives the same verdict."""
        return len(self._runs()) == 1

    @property
    def sentence(self) -> str:
        runs = self._runs()
        words, own = next(run for run in runs if self.own in run[1])
        if self.holds_throughout:
            noun = self.setting.replace("_", " ")
            text = f"The verdict, that {words}, holds at every {noun} tried, {self._span(own)}."
        else:
            others = "; ".join(f"{self._span(run)} {said}" for said, run in runs if run != own)
            text = (
                f"The verdict, that {words}, holds {'only ' * (len(own) == 1)}{self._span(own)}. "
                f"{others[0].upper()}{others[1:]}."
            )
        kept = self.edges_kept[(self.values != self.own) & (self.findings != NO_FIT)]
        if not kept.size or self.network in ("given", "random", "distance"):
            return text
        share = " to ".join(dict.fromkeys(f"{each:.0%}" for each in (kept.min(), kept.max())))
        return (
            f"{text} Of the edges {self._span([self.own])}, {share} are found at the others, "
            f"where chance would give {self.kept_by_chance:.0%}."
        )

    def _runs(self) -> list[tuple[str, list[float]]]:
        """Neighbouring values with one verdict, under its words."""
        words = [FINDINGS[f] + _SHARED[s] for f, s in zip(self.findings, self.shared, strict=True)]
        pairs = zip(words, self.values.tolist(), strict=True)
        return [(said, [value for _, value in run]) for said, run in groupby(pairs, lambda p: p[0])]

    def _span(self, run: list[float]) -> str:
        first, last = (with_unit(self.setting, value) for value in (run[0], run[-1]))
        return f"at {last}" if len(run) == 1 else f"from {first.split()[0]} to {last}"

    def _cautions(self) -> list[str]:
        return list(self.remarks)

    def _facts(self) -> dict[str, Any]:
        return {"holds": self.holds, "holds_throughout": self.holds_throughout}

    def _table(self) -> dict[str, Any]:
        return {
            self.setting: self.values,
            "finding": self.findings,
            **({"shared_input": self.shared} if (self.shared != "").any() else {}),
            "held_out_bits": self.held_out,
            "held_out_sd_bits": self.spread,
            "tree_bits": self.tree,
            "edges_kept": self.edges_kept,
            "active_share": self.active_share,
        }


class _Row(NamedTuple):
    findings: str = NO_FIT
    shared: str = ""
    held_out: float = np.nan
    spread: float = np.nan
    tree: float = np.nan
    edges_kept: float = np.nan
    active_share: float = np.nan


@repeating
@analysis
def sensitivity(
    recording: Any,
    network: str | Model = "greedy",
    *,
    values: Sequence[float] | None = None,
    context: str | None = None,
    pseudocount: str = "paper",
    seed: int = 0,
) -> Sensitivity:
    """Cut the kept spike times or traces in several ways, and repeat the fit and its verdict.

    Args:
        recording: a `Recording` that was loaded from spike times or traces.
        network: as for `fit`; or a model of this recording, whose settings are then repeated.
        values: bin widths in seconds, or thresholds in standard deviations. The recording's own
            is always added. By default, from a quarter to five times its width, or 1 to 3 SD.
        context: also run `shared_input` with this context, such as "population". That is slower.
        pseudocount: as for `fit`.
        seed: for the shifts and the contexts.

    Returns:
        A `Sensitivity`, with a row for each value. `holds` is the range that keeps the verdict.

    Raises:
        InputError: the recording keeps no spike times or traces. It says how to add them.

    Examples:
        >>> import gspviz, numpy as np
        >>> random = np.random.default_rng(0)
        >>> trains = [np.sort(random.uniform(0, 60, n)) for n in (300, 200, 250)]
        >>> gspviz.sensitivity(gspviz.load(trains), values=[0.01, 0.05]).findings.tolist()
        ['chance', 'chance', 'chance']
    """
    if (signal := recording.signal) is None:
        raise InputError(f"This needs spike times or traces. {why_not_kept(recording.provenance)}")
    settings = Settings.of(network, recording, pseudocount, seed)
    tried = _values(signal, values)
    own = signal.own
    model = network if isinstance(network, Model) else None
    with progress.part(0.0, 0.0):
        model = model or settings.fit(recording)
    edges = _named_edges(model, recording)
    rows, said, remarks = {}, set(recording.provenance.get("warnings", ())), []
    for done, value in enumerate(sorted(tried, key=lambda value: value != own)):
        name = with_unit(signal.setting, value)
        with progress.part(done / len(tried), (done + 1) / len(tried), f"At {name}"):
            try:
                with progress.part(0.0, 0.1):
                    cut = recording
                    if value != own:
                        cut = recording.rebinarized(**{signal.setting: value})
                        model = settings.fit(cut)
                rows[value], warnings = _checked(cut, model, edges, context, seed)
            except InputError as error:
                if value == own or isinstance(error, SignalGone):
                    raise
                rows[value], warnings = _Row(), [str(error)]
        # What differs only in its counts of samples is no news.
        heard = {_without_figures(text) for text in said}
        remarks += [f"At {name}: {w}" for w in warnings if _without_figures(w) not in heard]
        said |= set(warnings)
    columns = zip(_Row._fields, zip(*(rows[value] for value in tried), strict=True), strict=True)
    n = len(recording.varying) if settings.neurons is None else len(settings.neurons)
    arrays: dict[str, Any] = {name: np.array(column) for name, column in columns}
    return Sensitivity(
        setting=signal.setting,
        values=np.array(tried),
        own=own,
        network=settings.name,
        kept_by_chance=len(edges) / (n * (n - 1) / 2),
        remarks=tuple(remarks),
        **arrays,
    )


def with_unit(setting: str, value: float) -> str:
    return f"{value:.3g} SD" if setting == "threshold" else f"{1000 * value:.4g} ms"


def _values(signal: Spikes | Traces, asked: Any) -> list[float]:
    if asked is None and isinstance(signal, Spikes):
        asked = np.array(_TIMES_THE_WIDTH) * signal.bin_width
        # Bins narrower than a frame are mostly empty together, which would pass for coupling.
        if frame := frame_length(next(signal.values.pieces())["time"]):
            asked = frame * np.maximum(np.round(asked / frame), 1)
    wanted = np.asarray(_THRESHOLDS if asked is None else asked)
    is_sound = wanted.ndim == 1 and wanted.dtype.kind in "iuf" and np.isfinite(wanted).all()
    if not is_sound or (isinstance(signal, Spikes) and (wanted <= 0).any()):
        raise InputError(
            "values must be a list of bin widths in seconds, such as [0.005, 0.05], for spike "
            "times, or of thresholds in standard deviations, such as [1, 3], for traces."
        )
    others = {float(f"{value:.9g}") for value in wanted if not np.isclose(value, signal.own)}
    if not others:
        raise InputError(f"values must hold another than the recording's own, {signal.own:g}.")
    return sorted({signal.own, *others})


def _checked(
    cut: Recording, model: Model, edges: set[frozenset[str]], context: str | None, seed: int
) -> tuple[_Row, list[str]]:
    with progress.part(0.1, 0.3):
        folds = cross_validate(cut, model, baselines=("tree",), seed=seed)
    with progress.part(0.3, 0.6 if context else 1.0):
        judged = verdict(folds, shift_null(cut, model, seed=seed))
    with progress.part(0.6 if context else 1.0, 1.0):
        shared = shared_input(cut, context, network=model, seed=seed).outcome if context else ""
    row = _Row(
        findings=judged.finding,
        shared=shared,
        held_out=folds.held_out,
        spread=folds.spread,
        tree=float(folds.scores["tree"].mean()),
        edges_kept=len(edges & _named_edges(model, cut)) / max(len(edges), 1),
        active_share=float(cut.counts.mean() / cut.n_samples),
    )
    return row, judged.warnings


def _named_edges(model: Model, recording: Recording) -> set[frozenset[str]]:
    return set(map(frozenset, neuron_names(recording)[model.neurons[model.edges]].tolist()))


def _without_figures(text: str) -> str:
    return "".join(filter(str.isalpha, text))
