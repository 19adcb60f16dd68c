"""The network that the Network menu chooses: one of the paper's kinds, or the context network."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, pairwise

from dash import html

from gspviz.analysis.shared_input.context_fit import fit_context
from gspviz.analysis.shared_input.effects import context_network
from gspviz.components import controls
from gspviz.components.view import CONTEXT_NETWORK, View
from gspviz.compute.calls import Call, call
from gspviz.compute.storage.library import Stored
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.fitting import SPACED
from gspviz.networks import KINDS, is_possible, labels

CONTEXT_LABEL = "Context network"
_MOST_COMBINED = 4  # behaviour series


def drawn_model(view: View) -> Call[Model]:
    """`view.model`, or the context network in the shape of a `Model`."""
    return call(context_network, context_model(view)) if view.with_contexts else view.model


def drawn_label(view: View) -> str:
    return CONTEXT_LABEL if view.with_contexts else KINDS[view.network].label


def context_model(view: View) -> Call[ContextModel]:
    settings = {"min_distance": view.min_distance, "pseudocount": view.pseudocount}
    return call(
        fit_context, view.recording, context_argument(view), network=view.network, **settings
    )


def context(view: View) -> str:
    return view.choice("context", contexts(view))


def context_argument(view: View, option: str | None = None) -> str | list[str]:
    """What `fit_context` takes for one of `contexts`; by default, for the one in view."""
    option = option or context(view)
    return _variables(view).get(option, option)


def contexts(view: View) -> dict[str, str]:
    """The contexts that this recording allows, as a menu's options."""
    options = {"population": "Found in the activity"}
    if len(view.entry.labels) > 1:
        options["labels"] = "The labels"
    if _has_trials(view.recording):
        options["trial-time"] = "Time within a trial"
    return options | {key: " and ".join(names) for key, names in _variables(view).items()}


def _variables(view: View) -> dict[str, list[str]]:
    """Each behaviour series, alone and in pairs, and all at once. Of many, only neighbours pair."""
    names = list(view.entry.behaviour)
    sets: list[Sequence[str]] = [[name] for name in names]
    if len(names) <= _MOST_COMBINED:
        sets += [*combinations(names + ["labels"] * (len(view.entry.labels) > 1), 2), names]
    else:
        sets += pairwise(names)
    return {f"behaviour:{'+'.join(each)}": list(each) for each in sets if each}


@lru_cache(maxsize=64)
def _has_trials(recording: Stored) -> bool:
    trials = recording.load().trials
    return trials is not None and trials.max() > 0


def network_menu(view: View) -> list[html.Label]:
    """The fields that choose the network, with those settings that apply to it."""
    has_positions = view.entry.dimensions > 0
    first, *others = (
        (kind, label)
        for kind, label in labels().items()
        if is_possible(kind, has_positions) or view.network == kind
    )
    networks = dict([first, (CONTEXT_NETWORK, CONTEXT_LABEL), *others])
    fields = [controls.select(view, "network", "Network", networks)]
    if view.with_contexts and len(contexts(view)) > 1:
        fields.append(controls.select(view, "context", "Contexts", contexts(view)))
    if has_positions and view.network in SPACED:
        unit = view.entry.provenance.get("position_unit")
        hint = "The search never joins two neurons closer than this, which keeps cross-talk out."
        label = "Min. distance" + (f" ({unit})" if unit else "")
        fields.append(controls.text_box(view, "apart", label, 0, hint=hint, width=4))
    return [*fields, controls.pseudocount_select(view)]
