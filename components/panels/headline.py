"""A model's headline numbers, beside its baselines."""

from collections.abc import Sequence
from typing import Any

from dash import html

from gspviz.analysis.methods import constant_rows, n_left_out
from gspviz.components.controls import notice, tile, tiles
from gspviz.components.figures.style import NETWORK_COLOURS, NETWORK_NAMES
from gspviz.display import significant
from gspviz.engine.model import Model

_LISTED_AT_MOST = 200


def headline(model: Model, baselines: Sequence[Model] = ()) -> list[Any]:
    n, edges = len(model.neurons), len(model.edges)
    samples = f"{model.n_samples:,} samples" if model.n_samples else ""
    share = f"{significant(100 * edges / (n * (n - 1) / 2), 2)}% of all pairs"
    content: list[Any] = [
        tiles(
            tile("Neurons", f"{n:,}", samples),
            tile("Edges", f"{edges:,}", share),
            tile(
                ["Information I", html.Sub("G")],
                significant(model.information, 4),
                ["of S", html.Sub("ind"), f" = {significant(model.independent_entropy, 4)} bits"],
                "bits",
            ),
            _comparison([model, *baselines]),
        )
    ]
    if len(constant_rows(model)):
        content.append(_set_aside(model))
    if left_out := n_left_out(model):
        content.append(notice(f"{left_out:,} of the recording’s neurons were not chosen."))
    if model.saturated.any():
        content.append(
            notice(
                f"{model.saturated.sum():,} of the edges are saturated: a pattern that never "
                "occurs makes the true J infinite. They are marked, and kept out of averages and "
                "axis ranges. The uniform pseudo-count keeps every J finite."
            )
        )
    return content


def _comparison(models: Sequence[Model]) -> html.Div:
    largest = max(model.information for model in models) or 1.0
    headings: list[Any] = ["", "", "bits", "per neuron", ["of S", html.Sub("ind")]]
    rows = [html.Tr([html.Th(heading) for heading in headings])]
    for model in models:
        bar = {
            "width": f"{model.information / largest:.1%}",
            "background": NETWORK_COLOURS[model.kind],
        }
        cells: list[Any] = [
            NETWORK_NAMES[model.kind],
            html.Div(style=bar, className="bar"),
            significant(model.information, 4),
            significant(model.information / len(model.neurons), 3),
            f"{model.information / model.independent_entropy:.2%}",
        ]
        rows.append(html.Tr([html.Td(cell) for cell in cells]))
    return html.Div(html.Table(html.Tbody(rows)), className="tile baselines")


def _set_aside(model: Model) -> html.Div:
    rows = constant_rows(model)
    names = (rows if model.ids is None else model.ids[rows])[:_LISTED_AT_MOST]
    more = f" and {len(rows) - len(names):,} more" if len(rows) > len(names) else ""
    count = (
        "1 neuron never changes state and was"
        if len(rows) == 1
        else f"{len(rows):,} neurons never change state and were"
    )
    return notice(
        html.Details([html.Summary(f"{count} set aside."), ", ".join(map(str, names)) + more])
    )
