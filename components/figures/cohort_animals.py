"""One dot for each animal, beside the effect and its interval."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.conditions.cohort_effects import MATCHED, Effect, by_population
from gspviz.analysis.conditions.cohort_study import CohortStudy
from gspviz.analysis.conditions.group_comparison import GroupComparison
from gspviz.arrays import Floats
from gspviz.components.figures import style
from gspviz.components.figures.comparison import shortened
from gspviz.components.figures.comparison_colours import colours_against

_SCATTER = 0.12  # of the distance between columns, so that no dot hides another


def animals(result: CohortStudy | GroupComparison) -> go.Figure:
    """Each animal's information at matched rates, and the change from the reference.

    Args:
        result: of `gspviz.cohort`, whose dots are joined in pairs, or of `gspviz.compare_groups`.

    Returns:
        Dots in bits per neuron. Beside them is the change with its 95% interval, by each way of
        matching.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> figure = gspviz.figures.animals(gspviz.cohort({"m": {"on": a, "off": b}}, "off"))
    """
    figure = style.new_figure("", "Matched information per neuron (bits)")
    columns: list[tuple[str, Mapping[str, float]]] = []
    if isinstance(result, GroupComparison):
        effects = result.effects
        for group in (result.reference, *effects):
            own = result.groups[group]
            columns.append((group, {name: own[name].information[MATCHED] for name in own}))
    else:
        effects = {name: result.effect(name) for name in result.pairs}
        # The reference is matched to each condition anew, so it stands beside each.
        for condition, pairs in result.pairs.items():
            values = by_population(pairs.values(), "information", True)
            for side, name in ((1, result.reference), (0, condition)):
                columns.append((name, {animal: both[side] for animal, both in values.items()}))
            _add_lines(figure, len(columns) - 2, list(values.values()))
    if not columns:
        return style.say_empty(figure, "No population has two conditions.")
    colours = colours_against(result.reference, effects)
    for place, (name, dots) in enumerate(columns):
        _add_dots(figure, place, name, dots, colours[name])
    for place, (name, effect) in enumerate(effects.items()):
        offset = 0.6 * ((place + 0.5) / len(effects) - 0.5)
        _add_effect(figure, offset, name, effect, colours[name])
    readings = list(next(iter(effects.values())).readings)
    return figure.update_layout(
        showlegend=False,
        xaxis=_named_ticks(
            [f"{shortened(name)}<br>n = {len(dots)}" for name, dots in columns], [0, 0.55]
        ),
        yaxis={"rangemode": "tozero", "exponentformat": "none"},
        xaxis2=_named_ticks([name.replace(" ", "<br>") for name in readings], [0.66, 1])
        | {"anchor": "y2"},
        yaxis2={
            "anchor": "x2",
            "title": f"Change from {shortened(result.reference)} (bits per neuron)",
            "rangemode": "tozero",
            "exponentformat": "none",
            "zeroline": True,
            "zerolinecolor": style.REFERENCE,
        },
    )


def _named_ticks(names: Sequence[str], domain: list[float]) -> dict[str, object]:
    return {
        "domain": domain,
        "range": [-0.5, len(names) - 0.5],
        "tickvals": list(range(len(names))),
        "ticktext": names,
        "showgrid": False,
    }


def _offsets(count: int) -> Floats:
    return np.linspace(-_SCATTER, _SCATTER, count) * (count > 1)


def _add_lines(figure: go.Figure, left: int, values: Sequence[Floats]) -> None:
    figure.add_scatter(
        x=[left + offset + step for offset in _offsets(len(values)) for step in (0, 1, np.nan)],
        y=[value for own, reference in values for value in (reference, own, np.nan)],
        mode="lines",
        line={"color": style.faded(style.SLATE, 0.4), "width": 1},
        hoverinfo="skip",
        meta={"decoration": True},
    )


def _add_dots(
    figure: go.Figure, place: int, name: str, dots: Mapping[str, float], colour: str
) -> None:
    mean = np.mean(list(dots.values()))
    figure.add_shape(
        type="line", x0=place - 0.25, x1=place + 0.25, y0=mean, y1=mean, line_color=colour
    )
    figure.add_scatter(
        x=place + _offsets(len(dots)),
        y=list(dots.values()),
        customdata=[[style.plain(animal)] for animal in dots],
        meta={"x": "Drawn at x", "columns": ["Animal"]},
        mode="markers",
        name=shortened(name),
        marker={
            "color": style.faded(colour, 0.6),
            "line": {"color": colour, "width": 1.5},
            "size": 11,
        },
        hovertemplate="%{customdata[0]}: %{y:.3g} bits<extra></extra>",
    )


def _add_effect(figure: go.Figure, offset: float, name: str, effect: Effect, colour: str) -> None:
    changes = effect.readings
    values, lows, highs = np.array([(c.value, c.low, c.high) for c in changes.values()]).T
    figure.add_scatter(
        x=offset + np.arange(len(changes)),
        y=values,
        error_y={"array": highs - values, "arrayminus": values - lows, "color": colour},
        customdata=[[reading] for reading in changes],
        meta={"x": "Drawn at x", "y": "Change (bits per neuron)", "columns": ["Matching"]},
        xaxis="x2",
        yaxis="y2",
        mode="markers",
        name=f"Change in {shortened(name)}",
        marker={"color": colour, "symbol": "diamond", "size": [13] + [8] * (len(changes) - 1)},
        hovertemplate="%{customdata[0]}: %{y:.3g} bits<extra>%{fullData.name}</extra>",
    )
