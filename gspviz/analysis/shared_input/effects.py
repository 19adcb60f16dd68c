"""What the contexts change: each coupling, and the population's activity over time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.exploring.layout import Layout, network_layout
from gspviz.analysis.predictions.synchrony import predict_synchrony
from gspviz.analysis.shared_input.choosing import context_choice
from gspviz.analysis.shared_input.context_fit import fit_context
from gspviz.arrays import Floats, Ints, Strings
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.contexts.products import sum_over_neurons
from gspviz.engine.contexts.scheme import ContextScheme
from gspviz.engine.model import Model
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording

_TIME_BINS = 300
_MOST_LABELS = 64  # rows of a timeline


@dataclass(frozen=True, eq=False)
class CouplingChange:
    """J in nats on `edges`, which are rows of the recording, without contexts and with them.

    Both fits have the prior of `fit_context`, so that the contexts are all that differs.
    """

    edges: Ints
    before: Floats
    after: Floats
    ids: Strings | None


@dataclass(frozen=True, eq=False, kw_only=True)
class ContextTimeline:
    """For each of a few hundred bins of time, the share of its samples in each context and label.

    Attributes:
        middles: of the bins, in samples.
        active: the mean share of neurons that are active.
        label_names: None without labels, or when they are the contexts.
    """

    middles: Floats
    active: Floats
    context_names: Strings
    contexts: Floats
    label_names: Strings | None
    labels: Floats | None


@dataclass(frozen=True, eq=False)
class ActiveCounts:
    """P(K neurons are active) for K = 0 … N: in the data, and exactly in both models."""

    measured: Floats
    network_only: Floats
    both: Floats


def coupling_change(
    recording_or_array: Any, model: Model, context: str | ArrayLike = "population"
) -> CouplingChange:
    """Refit the edges of the paper's `model` with contexts, to see how much of each J is left."""
    recording, edges = as_recording(recording_or_array), model.neurons[model.edges]
    with progress.part(0.0, 0.1):
        before = fit_context(recording, np.zeros(recording.n_samples), network=edges)
    with progress.part(0.1, 1.0):
        after = fit_context(recording, context, network=edges)
    return CouplingChange(after.neurons[after.edges], before.J, after.J, recording.ids)


def sample_contexts(recording: Recording, model: ContextModel) -> Ints:
    """Each sample's place in `model.contexts`; the likeliest, if they were found in the activity.

    `model` is of this recording, with contexts that were named and not given as an array.
    """
    context = model.source.get("context_variables", model.context_kind)
    values = context_choice(recording, context, None).values
    return model.likeliest_contexts(recording) if values is None else model.scheme.columns(values)


def context_timeline(recording: Recording, model: ContextModel) -> ContextTimeline:
    columns, n = sample_contexts(recording, model), recording.n_samples
    bins = np.arange(n) * min(_TIME_BINS, n) // n
    sizes = np.bincount(bins)

    def shares(rows: Ints, n_rows: int) -> Floats:
        cells = np.bincount(rows * len(sizes) + bins, minlength=n_rows * len(sizes))
        return np.asarray(cells.reshape(n_rows, -1) / sizes, np.float32)

    names = labels = None
    if recording.labels is not None and model.context_kind != "labels":
        scheme = ContextScheme.of_values(recording.labels)
        if len(scheme.names) <= _MOST_LABELS:
            names, labels = (
                scheme.names,
                shares(scheme.columns(recording.labels), len(scheme.names)),
            )
    active = sum_over_neurons(recording.bits[model.neurons], np.ones((len(model.h), 1)), n)[:, 0]
    return ContextTimeline(
        middles=np.bincount(bins, np.arange(n)) / sizes,
        active=np.bincount(bins, active) / sizes / len(model.h),
        context_names=model.contexts,
        contexts=shares(columns, len(model.contexts)),
        label_names=names,
        labels=labels,
    )


def active_counts(recording_or_array: Any, plain: Model, model: ContextModel) -> ActiveCounts:
    share = 2 / (2 + len(model.weights))
    with progress.part(0.0, share):
        synchrony = predict_synchrony(recording_or_array, plain)
    with progress.part(share, 1.0):
        return ActiveCounts(synchrony.measured, synchrony.predicted, model.count_distribution())


def context_network(model: ContextModel) -> AveragedModel:
    """`ContextModel.averaged` as a function, which a job needs."""
    return model.averaged()


def context_layout(model: ContextModel) -> Layout:
    return network_layout(model.commonest())
