"""How far to trust a comparison: the noise ceiling, transfer, and held-out information."""

from collections.abc import Sequence

import plotly.graph_objects as go

from gspviz.analysis.conditions.ceiling import NoiseCeiling
from gspviz.analysis.conditions.transfer import Transfer
from gspviz.analysis.validation.held_out import CrossValidation
from gspviz.components.figures import style
from gspviz.components.figures.comparison import COLOURS, add_chance, paired_bars
from gspviz.errors import InputError

PER_NEURON = "Information per neuron (bits)"


def noise_ceiling(ceiling: NoiseCeiling) -> go.Figure:
    """The overlap of halves within each condition, beside that across conditions.

    Args:
        ceiling: the result of `gspviz.noise_ceiling`.

    Returns:
        Bars in percent of edges, with the chance level.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> figure = gspviz.figures.noise_ceiling(gspviz.noise_ceiling(a, b))
    """
    overlaps = [100 * x for x in (ceiling.within_a, ceiling.within_b, ceiling.mean_across)]
    headings = ["Within A", "Within B", "Across A and B"]
    figure = style.new_figure(
        "",
        "Edges in common (%)",
        xaxis={"type": "category", "range": [-0.5, 2.5]},
        xaxis2={"overlaying": "x", "range": [0, 1], "visible": False, "fixedrange": True},
        yaxis_range=[0, 1.18 * max(*overlaps, 100 * ceiling.chance)],
        bargap=0.45,
        showlegend=True,
    )
    figure.add_bar(
        x=headings,
        y=overlaps,
        name="Overlap of halves",
        showlegend=False,
        marker_color=[*COLOURS, style.SHARED],
        texttemplate="%{y:.3g}%",
        textposition="outside",
        hovertemplate="%{x}: %{y:.3g}%<extra></extra>",
        meta={"x": "Halves"},
    )
    add_chance(figure, ceiling.chance, [0, 1])
    figure.data[-1].update(xaxis="x2", meta={"decoration": True})
    note = f"Halves of {ceiling.n_samples:,} samples, {ceiling.n_neurons:,} neurons"
    if (share := ceiling.share_of_ceiling) is not None:
        note += f". Across reaches {share:.0%} of the ceiling"
    return style.add_note(figure, note)


def transfer(
    onto: Sequence[Transfer], random: Sequence[float] = (), names: Sequence[str] = ()
) -> go.Figure:
    """Each of two conditions' information on its own network, and on the other's.

    Args:
        onto: the results of `gspviz.transfer` onto A and onto B.
        random: their information on a random network, in bits, to be drawn beside those.
        names: what A and B are called.

    Returns:
        Bars in bits per neuron.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> own_a, own_b = gspviz.fit(a), gspviz.fit(b)
        >>> onto = gspviz.transfer(own_b, a, own_a), gspviz.transfer(own_a, b, own_b)
        >>> figure = gspviz.figures.transfer(onto, names=["run", "rest"])
    """
    if len(onto) != 2 or not {len(random), len(names)} <= {0, 2}:
        raise InputError("This figure is of two conditions. Give one value for A and one for B.")
    values = {
        "Its own network": [each.own / each.n_neurons for each in onto],
        "The other’s, refitted": [each.borrowed / each.n_neurons for each in onto],
    }
    if len(random):
        values["Random network"] = [x / t.n_neurons for x, t in zip(random, onto, strict=True)]
    shares = [
        f"{source}’s network captures {each.share:.0%} of {target}’s information"
        for each, (target, source) in zip(onto, (("A", "B"), ("B", "A")), strict=True)
        if each.share is not None
    ]
    figure = paired_bars(values, names, PER_NEURON)
    for share in reversed(shares):
        style.add_note(figure, share)
    return figure


def one_transfer(result: Transfer) -> go.Figure:
    """One condition's information on its own network, and on the other's."""
    return style.new_figure("", PER_NEURON, bargap=0.45).add_bar(
        x=["Its own network", "The other’s, refitted"],
        y=[result.own / result.n_neurons, result.borrowed / result.n_neurons],
        name="Information",
        marker_color=style.SLATE,
        texttemplate="%{y:.3g}",
        meta={"x": "Network"},
    )


def held_out(results: Sequence[CrossValidation], names: Sequence[str]) -> go.Figure:
    """Information on the blocks that were fitted and on those held out, with its spread."""
    values = {
        "On the blocks fitted": [each.in_sample / each.n_neurons for each in results],
        "On held-out blocks": [each.held_out / each.n_neurons for each in results],
    }
    spreads = {
        "On the blocks fitted": [r.training[r.network].std(ddof=1) / r.n_neurons for r in results],
        "On held-out blocks": [each.spread / each.n_neurons for each in results],
    }
    figure = paired_bars(values, names, PER_NEURON, spreads)
    figure.update_traces(meta={"x": "Scored"})
    return style.add_note(figure, f"Mean ± standard deviation over {results[0].n_folds} folds")
