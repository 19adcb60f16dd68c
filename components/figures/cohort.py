"""Many recordings in one plot, grouped and coloured by condition."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.conditions.cohort import (
    Profile,
    information_by_network,
    mean_curve,
    mean_distribution,
)
from gspviz.analysis.conditions.cohort_study import CohortStudy
from gspviz.components.figures import drops, style
from gspviz.components.figures.comparison import (
    add_equality,
    drop_axes,
    overlap_axes,
    shortened,
)
from gspviz.components.figures.comparison_colours import colours_against
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import counted

_AXES = {
    "information": ("I<sub>G</sub>/N", "bits"),
    "random_information": ("Random I<sub>G</sub>/N", "bits"),
    "mean_square_coupling": ("Mean J²", "nats²"),
    "rate": ("Rate", "share of samples"),
}
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down")


def _colours(study: CohortStudy) -> dict[str, str]:
    return colours_against(study.reference, study.conditions)


def cohort_drops(study: CohortStudy) -> go.Figure:
    """The entropy drops of random triplets, in every recording of a cohort.

    Args:
        study: the result of `gspviz.cohort`.

    Returns:
        Distributions in bits: thin lines for recordings, and thick for conditions' means.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> study = gspviz.cohort({"m": {"on": a, "off": b}}, "off")
        >>> figure = gspviz.figures.cohort_drops(study)
    """
    colours, groups = _colours(study), study.profiles
    figure = drop_axes().update_layout(showlegend=True)
    for condition, group in groups.items():
        for name, member in group.items():
            figure.add_scatter(
                x=member.drops.centres,
                y=np.where(member.drops.shares > 0, member.drops.shares, np.nan),
                mode="lines",
                name=style.plain(name),
                legendgroup=_counted(condition, group),
                showlegend=False,
                line={"color": style.faded(colours[condition], 0.35), "width": 1},
                hovertemplate="%{fullData.name}<br>%{y:.2%} near %{x:.2g} bits<extra></extra>",
            )
    for condition, group in groups.items():
        if (mean := mean_distribution(group)) is not None:
            drops.add_distribution(figure, mean, _counted(condition, group), colours[condition])
    drops.fit_axes(
        figure, *(member.drops for group in groups.values() for member in group.values())
    )
    return figure


def cohort_information(study: CohortStudy) -> go.Figure:
    """A cohort's information on each kind of network.

    Args:
        study: the result of `gspviz.cohort`.

    Returns:
        Bars in bits per neuron, with the standard deviation and a dot for each recording.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> study = gspviz.cohort({"m": {"on": a, "off": b}}, "off")
        >>> figure = gspviz.figures.cohort_information(study)
    """
    colours, groups = _colours(study), study.profiles
    figure = style.new_figure(
        "",
        "Information per neuron (bits)",
        barmode="group",
        scattermode="group",
        bargap=0.25,
        scattergap=0.25,
        showlegend=True,
        yaxis={"rangemode": "tozero", "exponentformat": "none"},
    )
    for place, (condition, group) in enumerate(groups.items()):
        spreads = information_by_network(group)
        shared = {"offsetgroup": str(place), "legendgroup": str(place)}
        deviations = [spread.deviation for spread in spreads.values()]
        figure.add_bar(
            x=[style.NETWORK_NAMES[kind] for kind in spreads],
            y=[spread.mean for spread in spreads.values()],
            error_y={"array": deviations, "color": style.SLATE, "thickness": 1.2},
            customdata=[[len(spread.values)] for spread in spreads.values()],
            meta={"x": "Network", "columns": ["Recordings"]},
            name=_counted(condition, group),
            marker_color=colours[condition],
            hovertemplate="%{y:.3g} bits, the mean of %{customdata[0]}<extra></extra>",
            **shared,
        )
        dots = [(kind, *item) for kind, spread in spreads.items() for item in spread.values.items()]
        figure.add_scatter(
            x=[style.NETWORK_NAMES[kind] for kind, _, _ in dots],
            y=[value for _, _, value in dots],
            text=[style.plain(name) for _, name, _ in dots],
            mode="markers",
            showlegend=False,
            marker={
                "color": colours[condition],
                "size": 5,
                "line": {"color": "#27303d", "width": 1},
            },
            hovertemplate="%{text}<br>%{y:.3g} bits<extra></extra>",
            meta={"decoration": True},
            **shared,
        )
    return figure


def cohort_overlap(study: CohortStudy) -> go.Figure:
    """The overlap of each condition's network with the reference's, in both directions.

    Args:
        study: the result of `gspviz.cohort`.

    Returns:
        Curves in percent: the mean and standard deviation over populations.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> study = gspviz.cohort({"m": {"on": a, "off": b}}, "off")
        >>> figure = gspviz.figures.cohort_overlap(study)
    """
    colours, pairs, reference = _colours(study), study.pairs, study.reference
    if not pairs:
        return style.say_empty(style.new_figure(), "No population has two conditions.")
    means = {
        (condition, side): mean_curve([pair.curves[side] for pair in group.values()])
        for condition, group in pairs.items()
        for side in (0, 1)
    }
    figure = overlap_axes(
        float(np.mean([pair.chance for group in pairs.values() for pair in group.values()])),
        min(curve.fractions[0] for curve in means.values()),
    )
    for (condition, side), curve in means.items():
        kept, whole = (reference, condition) if side else (condition, reference)
        is_alone = len(pairs) == 1
        name = f"Strongest of {shortened(kept)}" + ("" if is_alone else f" in {shortened(whole)}")
        x, mean, spread = 100 * curve.fractions, 100 * curve.mean, 100 * curve.deviation
        style.add_band(figure, x, mean, spread, name, colours[kept if is_alone else condition])
        figure.data[-1].update(
            mode="lines" if len(curve.mean) > 1 else "markers",
            line_dash="dot" if side and not is_alone else "solid",
        )
    return figure


def cohort_pairs(study: CohortStudy, measure: str = "information") -> go.Figure:
    """Each population in one condition against itself in the reference.

    Args:
        study: the result of `gspviz.cohort`.
        measure: "information" or "random_information" (bits per neuron), "mean_square_coupling"
            (nats²) or "rate".

    Returns:
        A scatter plot of the values as recorded, with the paired effect and its 95% interval.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> study = gspviz.cohort({"m": {"on": a, "off": b}}, "off")
        >>> figure = gspviz.figures.cohort_pairs(study)
    """
    colours, pairs, reference = _colours(study), study.pairs, study.reference
    if measure not in _AXES:
        raise InputError(f"There is no measure {measure!r}. Use {', '.join(_AXES)}.")
    symbol, unit = _AXES[measure]
    other = shortened(next(iter(pairs))) if len(pairs) == 1 else "other condition"
    figure = style.new_figure(
        f"{symbol}, {shortened(reference)} ({unit})",
        f"{symbol}, {other} ({unit})",
        xaxis_exponentformat="none",
        yaxis_exponentformat="none",
    )
    everything, n_missing, n_untested = [np.zeros(1)], 0, 0
    for place, (condition, group) in enumerate(pairs.items()):
        known = {
            name: getattr(p, measure)
            for name, p in group.items()
            if None not in getattr(p, measure)
        }
        n_missing += len(group) - len(known)
        y, x = np.reshape(list(known.values()), (-1, 2)).T
        everything += [x, y]
        figure.add_scatter(
            x=x,
            y=y,
            customdata=[[style.plain(name)] for name in known],
            meta={"columns": ["Population"]},
            mode="markers",
            name=shortened(condition),
            marker={  # hollow enough that no condition hides another
                "color": style.faded(colours[condition], 0.3),
                "line": {"color": colours[condition], "width": 1.5},
                "symbol": _SYMBOLS[place % len(_SYMBOLS)],
                "size": 10,
            },
            hovertemplate="%{customdata[0]}<br>%{y:.3g} against %{x:.3g}<extra></extra>",
        )
        if (effect := study.effect(condition, measure)).p_value >= 0:
            change = f"{shortened(condition)} − {shortened(reference)}" + ", matched" * (
                measure != "rate"
            )
            style.add_note(figure, f"{change}: {style.plain(effect)}")
        else:
            n_untested += 1
    if n_untested:
        style.add_note(figure, f"Too few populations to test {counted(n_untested, 'condition')}")
    if n_missing:
        style.add_note(figure, f"Not shown: {n_missing} with every edge saturated")
    return add_equality(figure, *everything)


def _counted(condition: str, group: Mapping[str, Profile]) -> str:
    return f"{shortened(condition)} (n = {len(group)})"
