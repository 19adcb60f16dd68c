"""The Compare page's plots of the separate searches."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from gspviz.analysis.conditions.comparison import Comparison, compare
from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.structure.entropy_drops import EntropyDrops, entropy_drops
from gspviz.analysis.structure.synergy_bound import synergy_bound
from gspviz.components.figures import (
    comparison,
    comparison_checks,
    couplings,
    drops,
    network,
    overlay,
    style,
)
from gspviz.components.pages.compare.sides import Sides
from gspviz.components.panel import Panel
from gspviz.components.panels import main_plots
from gspviz.components.view import View
from gspviz.compute.calls import call

LAYOUTS = {"a": "A’s network", "b": "B’s network", "own": "Each its own"}
KEPT = {"100": "All edges", "10": "Strongest 10% of each", "1": "Strongest 1% of each"}


def need_comparison(sides: Sides) -> Comparison:
    return sides.view.need(call(compare, *sides.require_match().fits(), match="row"))


def need_drops(sides: Sides) -> list[EntropyDrops]:
    both = zip(sides.recordings, sides.fits(), strict=True)
    return sides.view.need_all(
        *(call(entropy_drops, recording, model) for recording, model in both)
    )


def _overlap(view: View) -> go.Figure:
    return comparison.overlap(need_comparison(Sides(view)))


def _shared_couplings(view: View) -> go.Figure:
    sides = Sides(view)
    return comparison.shared_couplings(need_comparison(sides), sides.models()[0].ids)


def _overlaid_drops(view: View) -> go.Figure:
    sides = Sides(view)
    return comparison.overlaid_drops([each.random for each in need_drops(sides)], sides.names)


def _information(view: View) -> go.Figure:
    sides = Sides(view)
    models = view.need_all(*sides.fits(), *sides.fits("random"))
    per_neuron = [model.information / len(model.neurons) for model in models]
    random = "One random network" if sides.pairing.matched else "Random networks"
    values = {style.NETWORK_NAMES[sides.network]: per_neuron[:2], random: per_neuron[2:]}
    return comparison.paired_bars(values, sides.names, comparison_checks.PER_NEURON)


def _both_drops(sides: Sides) -> list[go.Figure]:
    return list(map(drops.entropy_drops, need_drops(sides), sides.models()))


def _both_couplings(sides: Sides) -> list[go.Figure]:
    models = sides.view.need_all(*sides.fits(), *sides.fits("random"))
    return list(map(couplings.coupling_information, models[:2], models[2:]))


def _both_synergies(sides: Sides) -> list[go.Figure]:
    *models, bound = sides.view.need_all(*sides.fits(), *sides.fits("random"), call(synergy_bound))
    return list(map(partial(couplings.synergy_frustration, bound=bound), models[:2], models[2:]))


def _on_shared_axes(
    view: View, both: Callable[[Sides], list[go.Figure]], link: str, side: int
) -> go.Figure:
    return style.share_axes(both(Sides(view)), link)[side]


def _network(view: View, side: int) -> go.Figure:
    sides = Sides(view)
    is_matched, fits = sides.pairing.matched, sides.fits()
    is_shared = is_matched and view.text("layout") != "own"
    laid_out = fits[_layout_side(view) if is_shared else side]
    model, layout = view.need_all(fits[side], call(network_layout, laid_out))
    figure = network.network(model, positions=sides.positions(side), layout=layout)
    return style.remember(figure, link="networks") if is_shared else figure


def _overlay(view: View) -> go.Figure:
    sides = Sides(view)
    result, positions = need_comparison(sides), sides.positions(0)
    layout = view.need(call(network_layout, sides.fits()[_layout_side(view)]))
    model = sides.models()[0]
    return overlay.overlaid(
        result,
        layout.of(result.neurons),
        positions=None if positions is None else positions[result.neurons],
        unit=model.source.get("position_unit"),
        ids=model.ids,
        share=int(view.choice("kept", KEPT)) / 100,
    )


def _layout_side(view: View) -> int:
    return int(view.text("layout") == "b")


def _twice(like: Panel, draw: Callable[..., go.Figure], caption: str = "") -> tuple[Panel, ...]:
    """One of the Overview's plots, for A and for B."""
    return tuple(
        Panel(
            f"compare-{like.id}-{letter}",
            like.title,
            caption or like.caption,
            partial(draw, side=side),
        )
        for side, letter in enumerate("ab")
    )


DIFFERENCES = (
    Panel(
        "compare-overlap",
        "Overlap of the networks",
        "Keep only one network’s strongest edges: a curve that rises to the left means that those "
        "are the ones that persist.",
        _overlap,
    ),
    Panel(
        "compare-information",
        "Information per neuron",
        "If the fitted networks differ and the random one does not, the difference lies in a few "
        "strong correlations.",
        _information,
    ),
    Panel(
        "compare-drops",
        "Entropy drops of random triplets",
        "If the curves and means (dashed) agree, a typical triplet is as informative in both.",
        _overlaid_drops,
    ),
    Panel(
        "compare-couplings",
        "Couplings on shared edges",
        "Each dot is an edge of both networks; above the dashed line, its J is larger in A.",
        _shared_couplings,
    ),
)
NETWORKS = _twice(
    main_plots.NETWORK,
    _network,
    "In the other’s layout a network looks tangled, however orderly it is; the common network is "
    "the fair picture.",
)
DROPS, COUPLINGS, SYNERGIES = (
    _twice(like, partial(_on_shared_axes, both=both, link=like.id))
    for like, both in (
        (main_plots.DROPS, _both_drops),
        (main_plots.COUPLINGS, _both_couplings),
        (main_plots.SYNERGY, _both_synergies),
    )
)
OVERLAY = Panel(
    "compare-overlay",
    "Both networks",
    "Grey edges are in both; click the legend to hide a kind, or a neuron to see its edges.",
    _overlay,
)
