"""The Compare page's views of the common network, and of what changes on it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html

from gspviz.analysis.conditions.changes import (
    AssemblyChanges,
    assembly_changes,
    changed_assemblies,
    changed_edges,
    changed_neurons,
)
from gspviz.analysis.conditions.difference import Difference, common_model
from gspviz.analysis.conditions.permutation import LEVEL
from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.exploring.tables import Table
from gspviz.components.controls import link
from gspviz.components.figures import comparison_network, style
from gspviz.components.pages.compare.choosing import side_badge
from gspviz.components.pages.compare.sides import PARAMETERS, Sides
from gspviz.components.panel import Panel
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.calls import call
from gspviz.recordings.conditions import letter
from gspviz.recordings.importing.choices import counted, listed


def _drawing(sides: Sides) -> tuple[Difference, dict[str, Any]]:
    found = sides.need_difference()
    layout = sides.view.need(call(network_layout, call(common_model, sides.difference)))
    return found, {"names": sides.names, "layout": layout}


def _common(view: View) -> go.Figure:
    found, options = _drawing(Sides(view))
    return comparison_network.common_network(found, **options)


def _changed(view: View) -> go.Figure:
    sides = Sides(view)
    found, options = _drawing(sides)
    try:
        membership = _need_assemblies(sides)[1].membership
        options["attributes"] = {
            "assembly": np.where(membership < 0, "", (membership + 1).astype(str))
        }
    except Nothing:
        pass
    except Waiting as waiting:
        if waiting.status.failure is None:
            raise
    return comparison_network.changed_network(found, **options)


def _tested(sides: Sides) -> Difference:
    found = sides.need_difference()
    if not found.can_tell:
        raise Nothing(found.blocks.shortage)
    return found


def _distances(view: View) -> list[Any]:
    sides = Sides(view)
    distances, places = _tested(sides).distances, range(len(sides.conditions))

    def cell(k: int, m: int) -> html.Td:
        value = html.Span(f"{distances[k, m]:.3f}")
        pair = f"{sides.names[k]} against {sides.names[m] if k != m else 'itself, half by half'}"
        opens = link(html.Span(pair, className="offstage"), _pair_url(sides, k, m))
        shade = style.faded(style.SLATE, 0.55 * float(distances[k, m] / (distances.max() or 1)))
        classes = "drift" if k == m else None
        return html.Td([value, opens], title=pair, className=classes, style={"background": shade})

    rows = [html.Tr([html.Th(), *(html.Th(side_badge(m)) for m in places)])]
    for k, name in enumerate(sides.names):
        heading = html.Th([html.Span(name), side_badge(k)], className="row")
        rows.append(html.Tr([heading, *(cell(k, m) for m in places)]))
    return [html.Table(html.Tbody(rows), className="distances")]


def _pair_url(sides: Sides, k: int, m: int) -> str:
    changes: dict[str, Any] = {
        f"{name}{end}": None for name in PARAMETERS for end in ("", "_range")
    }
    for name, side in zip("ab", (sides.conditions[k], sides.conditions[m]), strict=True):
        changes |= {name: side.source, f"{name}_range": side.range_text}
    return sides.view.url(None, all=None, **changes)


def _need_assemblies(sides: Sides) -> tuple[Difference, AssemblyChanges]:
    found, recordings = _tested(sides), [side.recording for side in sides.conditions]
    groups = sides.view.need(
        call(assembly_changes, recordings, sides.difference, match=sides.match)
    )
    if not len(groups.q_values):
        raise Nothing("The pooled conditions hold no assembly that repeats between their halves.")
    return found, groups


def _assemblies(view: View) -> Table:
    return changed_assemblies(*_need_assemblies(Sides(view)))


def _assemblies_in_words(view: View) -> list[Any]:
    found, groups = _need_assemblies(Sides(view))
    ranked = changed_assemblies(found, groups).columns
    changed = ranked["Assembly"][ranked["q-value"] <= LEVEL]
    words = f"None of the {len(groups.q_values)} assemblies changes."
    if len(changed):
        inside = found.changed & (groups.of_edge == changed[0] - 1)
        words = f"Of {len(groups.q_values)} assemblies, only number {changed[0]} changes."
        if len(changed) > 1:
            numbers = listed(changed.astype(str), 5)
            words = f"{len(changed)} of {len(groups.q_values)} assemblies change: {numbers}."
        if inside.any():
            way = letter(int(np.bincount(found.strongest_in[inside]).argmax()))
            words += (
                f" In assembly {changed[0]}, {counted(int(inside.sum()), 'edge')} changed, "
                f"most often towards {way}."
            )
    if groups.continuum:
        words += " They are stretches of a continuum, and not separate groups."
    return [html.P(words, role="status")]


COMMON = Panel(
    "compare-common",
    "One common network",
    "Searched on the pooled conditions; each edge is drawn as strong as its mutual information in "
    "that condition, with rates as they are.",
    _common,
)
DISTANCES = Panel(
    "compare-distances",
    "Distances between conditions",
    "Root mean square difference in correlation over the edges, less what noise adds on average. "
    "The diagonal is between a condition’s own halves. Click a cell to open that pair.",
    _distances,
    kind="text",
)
CHANGED = Panel(
    "compare-changed",
    "Changed edges",
    "Only edges that pass a 5% false discovery rate, coloured by where their correlation is "
    "highest. The test is of correlations, which shared input can change as well as couplings.",
    _changed,
)
EDGES = Panel(
    "compare-edges",
    "Edges, surest change first",
    "A score is the change that rate does not explain, over its spread under permutation. Click a "
    "row to find the edge in the drawing.",
    lambda view: changed_edges(Sides(view).need_difference()),
    kind="table",
)
NEURONS = Panel(
    "compare-neurons",
    "Neurons, surest change first",
    "A neuron’s q-value allows for its number of edges, so being a hub earns it nothing.",
    lambda view: changed_neurons(Sides(view).need_difference()),
    kind="table",
)
ASSEMBLIES_IN_WORDS = Panel("compare-assembly-words", "", "", _assemblies_in_words, kind="text")
ASSEMBLIES = Panel(
    "compare-assemblies",
    "Assemblies, surest change first",
    "Each is tested on the edges inside it. They are found on the pooled conditions, so their "
    "numbers can differ from those on other pages.",
    _assemblies,
    kind="table",
)
