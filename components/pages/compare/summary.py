"""The headline of the separate searches, and what a reader must know before trusting it."""

from typing import Any

from dash import html

from gspviz.analysis.conditions.comparison import mean_square_coupling
from gspviz.analysis.conditions.measurement import UNEQUAL_LENGTHS, Measurement, imbalance
from gspviz.components.controls import link, notice
from gspviz.components.pages.compare.answer import table_of
from gspviz.components.pages.compare.panels import need_comparison
from gspviz.components.pages.compare.sides import Sides
from gspviz.components.panel import Panel
from gspviz.components.panels.conditions import finding
from gspviz.components.view import View
from gspviz.display import significant
from gspviz.recordings.importing.choices import counted

_LISTED_AT_MOST = 200


def _summary(view: View) -> list[Any]:
    sides = Sides(view)
    models, pairing, remarks = sides.models(), sides.pairing, sides.remarks()
    named = {
        letter: [Measurement(n_samples=model.n_samples or 0, rate=float(model.means.mean()))]
        for letter, model in zip("AB", models, strict=True)
    }
    remarks += [f"{words} " for words in imbalance(named)]
    short, long = sorted(model.n_samples or 0 for model in models)
    if long >= UNEQUAL_LENGTHS * short:
        remarks += [link("Use equal sample counts", view.url(None, equal=1)), " "]
    if view.flag("equal"):
        remarks.append(f"Each keeps its first {short:,} samples. ")
    if pairing.left_out:
        heading = counted(sum(map(len, pairing.left_out.values())), "neuron")
        summary = html.Summary(f"{heading} left out of both fits")
        remarks.append(html.Details([summary, pairing.describe(_LISTED_AT_MOST)]))
    if pairing.matched:
        return finding(need_comparison(sides), *remarks)
    text = f"{pairing.describe()} What needs no matching is shown below. "
    if view.text("tab") in ("networks", "plots"):
        text += "A selection lights the same row numbers in both, which are different neurons. "
    return [notice([text, *remarks], "warning")]


def _figures(view: View) -> list[Any]:
    sides = Sides(view)
    models = sides.models()
    squares = [mean_square_coupling(model) for model in models]
    columns = {
        "Neurons": [f"{len(model.neurons):,}" for model in models],
        "Samples": [f"{model.n_samples:,}" for model in models],
        "Information (bits)": [significant(model.information, 4) for model in models],
        "Per neuron": [significant(m.information / len(m.neurons), 3) for m in models],
        "Mean J² (nats²)": ["" if each is None else significant(each, 4) for each in squares],
        "Saturated edges": [f"{model.saturated.sum():,}" for model in models],
    }
    return [table_of(sides, columns)]


SUMMARY = Panel("compare-summary", "", "", _summary, kind="text")
FIGURES = Panel(
    "compare-figures",
    "Each condition’s own network",
    "Measured on the data that was fitted. Mean J² leaves out saturated edges, and rises as "
    "activity gets sparser.",
    _figures,
    kind="text",
)
