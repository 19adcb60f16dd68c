"""Behind the rows on how the bits were made: the reading, and other thresholds or bin widths."""

from typing import Any

from dash import html

from gspviz.analysis.sensitivity import Sensitivity, sensitivity
from gspviz.analysis.validation.checklist import Row
from gspviz.components import controls
from gspviz.components.figures import sensitivity as plots
from gspviz.components.panel import Panel
from gspviz.components.panels import checks
from gspviz.components.view import Nothing, View
from gspviz.compute.calls import call
from gspviz.recordings.importing.options import OPTIONS
from gspviz.recordings.signals import why_not_kept

_VALUES_TRIED = 5


def figures(view: View) -> list[Any]:
    provenance = view.entry.provenance
    made = dict(provenance.get("choices", {}))
    if made.get("clock", "ticks") != "ticks":  # the unit says it all
        made.pop("sample_rate", None)
    choices = {OPTIONS[name].title if name in OPTIONS else name: made[name] for name in made}
    facts = {"File": provenance.get("file"), "Format": provenance.get("format"), **choices}
    rows = [html.Tr([html.Th(k), html.Td(str(v))]) for k, v in facts.items() if v is not None]
    raster = controls.link("See the whole raster", view.url("/explore", tab="raster"), "button")
    return [
        html.Table(html.Tbody(rows), className="plain") if rows else None,
        controls.toolbar(raster),
    ]


def sensitivity_job(view: View) -> checks.Job[Sensitivity]:
    if not view.entry.keeps:
        raise Nothing(why_not_kept(view.entry.provenance))
    one = checks.held_out(view).seconds + checks.shifted_null(view).seconds
    return checks.Job(call(sensitivity, view.recording, view.model), _VALUES_TRIED * one)


def sensitivity_row(found: Sensitivity) -> Row:
    if found.holds_throughout:
        return Row("Sensitivity", "passed", found.sentence)
    step = "Report that range with the result, and say why the setting was chosen."
    return Row("Sensitivity", "caution", found.sentence, step)


SENSITIVITY = Panel(
    "sensitivity",
    "At other settings",
    "The fit and its verdict are repeated at each. Trust what holds across them.",
    lambda view: plots.sensitivity(sensitivity_job(view).result(view)),
)
PANELS = (SENSITIVITY,)


def sensitivity_figures(view: View) -> list[Any]:
    if not view.entry.keeps:
        return [controls.toolbar(controls.script_button("Add the source file", "choose-files"))]
    return [SENSITIVITY.card(view)]
