"""Which of a network's edges stand out from chance, and which from shared input?"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.evidence.decoys import decoy_scores, q_values
from gspviz.analysis.evidence.low_rank import beyond_latents
from gspviz.analysis.evidence.neuropil import neuropil_warning
from gspviz.analysis.evidence.result import FEWEST_NEURONS, EdgeEvidence
from gspviz.analysis.evidence.scores import Spectra, edge_scores
from gspviz.analysis.resampling import require_count
from gspviz.analysis.result import analysis
from gspviz.analysis.settings import Settings
from gspviz.analysis.shared_input.choosing import context_choice
from gspviz.analysis.shared_input.context_fit import fit_context
from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.contexts.tally import posterior, stretches
from gspviz.engine.model import Model
from gspviz.engine.network import Network
from gspviz.errors import InputError
from gspviz.fitting import fit, require_two
from gspviz.networks import SEARCHED
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeating
from gspviz.size_limits import require_at_most

MOST_NEURONS = 150_000
# Contexts only approximate a smooth input. In simulations, what they leave gives up to about
# twice the false edges that their decoys predict.
_MISFIT = 2.0
_SUFFICIENT = 1.1  # latents suffice if held-out pairs scatter less than this many sampling SDs


@repeating
@analysis
def edge_evidence(
    recording_or_array: Any,
    model: Model | ContextModel | None = None,
    context: str | ArrayLike | None = None,
    *,
    seed: int = 0,
) -> EdgeEvidence:
    """Give each edge two q-values: one against chance, and one against shared input.

    A search always returns edges, whether or not anything is coupled. Both q-values allow for
    that, and for slow signals, by running the same search on copies shifted in time. Shared input
    is modelled as contexts and as a few continuous latents.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        model: from `fit` or `fit_context` on that recording. Its settings are repeated. By
            default the context network is fitted if the neurons share an input, and otherwise
            the plain one.
        context: what the neurons may share, as for `fit_context`. By default it is the model's
            own, or is found in the activity.
        seed: for the shifts, and for finding contexts and latents.

    Returns:
        An `EdgeEvidence`: `edges` as rows of the recording, `above_chance` and
        `beyond_shared_input` at a false discovery rate of 5%, their q-values, and the `model`.

    Examples:
        >>> import numpy as np
        >>> import gspviz
        >>> random = np.random.default_rng(0)
        >>> activity = random.random((40, 4000)) < 0.4 * random.random(4000)  # one shared gain
        >>> activity[7] |= activity[3] & (random.random(4000) < 0.3)  # and one coupling
        >>> found = gspviz.edge_evidence(activity)
        >>> found.edges[found.beyond_shared_input].tolist()
        [[3, 7]]
    """
    recording: Recording = recording_or_array
    require_count("seed", seed, 0)
    model = model.full if isinstance(model, AveragedModel) else model
    if not isinstance(model, Model | ContextModel | None):
        raise InputError(
            f"model is a {type(model).__name__}. Give one from fit or fit_context, or leave it out."
        )
    settings = Settings() if model is None else Settings.of(model, recording)
    rows = recording.varying if model is None else model.neurons
    require_two(rows, recording.n_neurons)
    require_at_most(MOST_NEURONS, len(rows), "Edge evidence")
    if context is not None:
        context_choice(recording, context, None)  # refuse a wrong one before the long work
    activity = recording if len(rows) == recording.n_neurons else recording.select(neurons=rows)

    if context is None and not isinstance(model, ContextModel):
        context = "population"
    fitted = 0.4 if model is None else 0.0
    if model is None:
        with progress.part(0.0, 0.35):
            model = fit_context(recording, context, seed=seed)
        if len(model.weights) == 1:  # there is no shared input to allow for
            with progress.part(0.35, fitted):
                model, context = fit(recording), None
    search = model.kind if model.kind in SEARCHED else model.edges
    settings = replace(settings, network=search, neurons=None)
    with progress.part(fitted, 0.4):
        contexts = _contexts(activity, model, context, settings, seed)
    with progress.part(0.4, 0.6):
        z_chance, z_shared, n_latents = _scores(activity.bits, model.network, contexts, seed)
    with progress.part(0.6, 0.75 if contexts.any() else 1.0):
        decoys = within = decoy_scores(activity, settings, np.zeros_like(contexts), seed)
    if contexts.any():
        with progress.part(0.75, 1.0):
            within = decoy_scores(activity, settings, contexts, seed)

    q_shared = q_values(abs(z_shared) * (len(rows) >= FEWEST_NEURONS), within)
    q_shared = np.minimum(_MISFIT * q_shared, 1.0) if contexts.any() else q_shared
    found = EdgeEvidence(
        model=model,
        # Independent neurons are one case of shared input, so what rules out the one does both.
        q_chance=np.minimum(q_values(abs(z_chance), decoys), q_shared),
        q_shared_input=q_shared,
        z_chance=z_chance,
        z_shared_input=z_shared,
        n_contexts=int(contexts.max()) + 1,
        n_latents=n_latents,
        n_shifts=len(decoys),
    )
    kept = found.beyond_shared_input
    return replace(
        found, neuropil=neuropil_warning(activity.positions, model.edges[kept], z_shared[kept])
    )


def _contexts(
    activity: Recording, model: Model | ContextModel, context: Any, settings: Settings, seed: int
) -> Ints:
    """Each sample's context: as it was recorded, or else drawn given the activity."""
    own = model if isinstance(model, ContextModel) else None
    if context is not None:
        choice = context_choice(activity, context, None)
        if own is None or own.context_kind != choice.kind or choice.kind == "given":
            # Recorded contexts need no network. Found ones do, or they would take in couplings.
            search = settings if choice.values is None else Settings([])
            own = fit_context(
                activity,
                context,
                network=search.network,
                min_distance=search.min_distance,
                seed=seed,
            )
    elif own is None:
        return np.zeros(activity.n_samples, int)
    else:
        names = own.source.get("context_variables", own.context_kind)
        # A model does not keep an array that it was given, so those contexts are drawn too.
        choice = context_choice(activity, "population" if names == "given" else names, None)
    if choice.values is None:
        columns = _drawn(own, activity.bits, activity.n_samples, seed)
    else:
        columns = own.scheme.columns(choice.values)
    return np.unique(columns, return_inverse=True)[1]


def _drawn(model: ContextModel, bits: Bits, n_samples: int, seed: int) -> Ints:
    """Within contexts drawn from P(z | x), uncoupled neurons are independent.

    Within the likeliest contexts they are not, since each neuron had a say in the choice.
    """
    draws, found = np.random.default_rng(seed).random((n_samples, 1)), np.empty(n_samples, int)
    for samples, piece in stretches(bits, n_samples, len(model.weights)):
        shares = posterior(model.mixture.scores(piece, len(draws[samples])))[0]
        found[samples] = (shares.cumsum(axis=1)[:, :-1] < draws[samples]).sum(axis=1)
    return found


def _scores(bits: Bits, network: Network, contexts: Ints, seed: int) -> tuple[Floats, Floats, int]:
    """Each edge's z against chance and against shared input, and the number of latents.

    The second is the least of up to three. That within contexts allows for common neighbours, and
    that beyond latents for the shared input that is left within them. One or two latents alone,
    where they suffice, guard against a context found in noise that makes a pair look coupled.
    """
    alike = np.zeros_like(contexts)
    spectra = Spectra.of(bits, alike)
    chance = shared = edge_scores(bits, network, alike, spectra)
    if contexts.any():
        spectra = Spectra.of(bits, contexts)
        shared = edge_scores(bits, network, contexts, spectra)
    with progress.part(0.0, 0.7):
        left = beyond_latents(bits, contexts, network.edges, spectra, seed)
    shared = _lesser(shared, left.z) if left.rank else shared / left.spread
    if contexts.any():
        with progress.part(0.7, 1.0):
            alone = beyond_latents(bits, alike, network.edges, spectra, seed, most=2)
        shared = _lesser(shared, alone.z) if alone.spread < _SUFFICIENT else shared
    return chance, shared, left.rank


def _lesser(first: Floats, second: Floats) -> Floats:
    """Of two z's, the nearer to 0; or 0 if their signs differ."""
    return np.where(abs(first) < abs(second), first, second) * (first * second > 0)
