"""The evidence for the edges of the network that is drawn: its q-values, and its spike timing.

Evidence is always asked for that very network, so no count stands beside another's picture.
"""

from typing import Any

from dash import html

from gspviz.analysis.evidence.edges import MOST_NEURONS, edge_evidence
from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.result import Result, own_warnings
from gspviz.analysis.timing.links import Timing, timing
from gspviz.components import controls
from gspviz.components.panel import Panel
from gspviz.components.panels.network_in_view import context_model, drawn_label, drawn_model
from gspviz.components.view import CONTEXT_NETWORK, View, Waiting
from gspviz.compute import estimate
from gspviz.compute.calls import Call, call
from gspviz.recordings.importing.options import in_page_words

_COST = 20  # in searches


def evidence(view: View) -> Call[EdgeEvidence]:
    return call(
        edge_evidence, view.recording, context_model(view) if view.with_contexts else view.model
    )


def known_evidence(view: View) -> EdgeEvidence | None:
    """This starts nothing."""
    return view.peek(evidence(view))


def needed_evidence(view: View) -> EdgeEvidence:
    """Start it, unless it is long. It waits for the picture, which it would otherwise hold up."""
    if (known := known_evidence(view)) is not None:
        return known
    view.need(call(network_layout, drawn_model(view)))
    entry = view.entry
    one = estimate.estimate_fit(entry.n_neurons, entry.n_samples, entry.active_share, view.network)
    seconds = _COST * one.seconds
    offer = f"Finding which edges are real will take {estimate.describe_duration(seconds)}."
    return view.need(evidence(view), offer=offer if estimate.is_long(seconds) else "")


def evidence_to_export(view: View) -> EdgeEvidence | None:
    """With the flag ``evidence``, a download waits for it, unless it is long or has failed."""
    if not view.flag("evidence"):
        return known_evidence(view)
    try:
        return needed_evidence(view)
    except Waiting as waiting:
        if waiting.status.state in ("queued", "running"):
            raise
        return None


def spike_timing(view: View) -> Call[Timing]:
    return call(timing, view.recording)


def known_timing(view: View) -> Timing | None:
    """This starts nothing."""
    return view.peek(spike_timing(view)) if view.entry.keeps == "spikes" else None


def answer(heading: str, result: Result, action: Any = None) -> html.Div:
    """A result's sentence and cautions. The import's, which are the same for all, are folded."""
    words = [html.B(f"{heading}: "), " ".join([result.sentence, *own_warnings(result), ""]), action]
    if imported := result.origin.warnings:
        doubts = html.Summary(f"Warnings from reading the file ({len(imported)})")
        words.append(html.Details([doubts, in_page_words(" ".join(imported))]))
    return controls.notice(words)


def _answer(view: View) -> html.Div:
    if view.entry.n_neurons > MOST_NEURONS:
        size = f"up to {MOST_NEURONS:,} neurons. Select fewer on Explore, and fit those."
        return controls.notice(f"Finding which edges are real can take {size}")
    found, url = needed_evidence(view), view.url(None, network=CONTEXT_NETWORK, context=None)
    better = controls.link("Show the context network", url) if found.suggests_contexts else None
    return answer(drawn_label(view), found, better)


EVIDENCE = Panel("evidence-answer", "", "", _answer, kind="text")
