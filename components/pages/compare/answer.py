"""The Compare page's answer: the finding, each condition's numbers, and what could mislead."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from gspviz.analysis.conditions.common_network import Interval
from gspviz.components.controls import link, notice
from gspviz.components.pages.compare.choosing import side_badge
from gspviz.components.pages.compare.sides import Sides
from gspviz.components.panel import Panel
from gspviz.components.panels.conditions import finding
from gspviz.components.view import Nothing, View
from gspviz.display import significant


def table_of(sides: Sides, columns: Mapping[str, Sequence[Any]]) -> html.Div:
    """A row for each condition."""
    rows = [html.Tr([html.Th(heading) for heading in ("", *columns)])]
    for place, (side, name) in enumerate(zip(sides.conditions, sides.names, strict=True)):
        badge = html.Span("simulated", className="badge") if side.entry.simulated else None
        named = [side_badge(place), html.Span(name, title=side.name, className="name"), badge]
        cells = [html.Div(named, className="named"), *(each[place] for each in columns.values())]
        rows.append(html.Tr([html.Td(cell) for cell in cells]))
    return html.Div(html.Table(html.Tbody(rows)), className="sides")


def _answer(view: View) -> list[Any]:
    sides = Sides(view)
    try:
        found = sides.need_difference()
    except Nothing as nothing:
        instead = link("Compare their separate searches", view.url(None, tab="differences"))
        return [notice([f"{nothing} ", instead], "warning")]
    return finding(found, *sides.remarks())


def _measurements(view: View) -> list[Any]:
    sides = Sides(view)
    fits = sides.need_difference().conditions
    own = [each.measurement for each in fits]
    decimals = len(significant(max(each.information.value for each in fits), 3).partition(".")[2])
    columns: dict[str, list[Any]] = {
        "Samples": [f"{each.n_samples:,}" for each in own],
        "Active": [f"{significant(100 * each.rate, 3)}%" for each in own],
        "Event (samples)": [f"{m.event_duration:.2f}" if m.rate else "" for m in own],
        "Sample (ms)": [m.bin_width and significant(1000 * m.bin_width, 3) for m in own],
        "Threshold (SD)": [None if m.threshold is None else f"{m.threshold:g}" for m in own],
        "Bits per neuron": [_with_interval(each.information, decimals) for each in fits],
        "Matched": [_with_interval(each.matched_information, decimals) for each in fits],
    }
    return [table_of(sides, {heading: cells for heading, cells in columns.items() if any(cells)})]


def _with_interval(interval: Interval, decimals: int) -> list[Any]:
    value, reach = f"{interval.value:.{decimals}f}", interval.high - interval.value
    return [value, html.Small(f" ± {reach:.{decimals}f}") if reach >= 0 else None]


ANSWER = Panel("compare-answer", "", "", _answer, kind="text")
MEASUREMENTS = Panel(
    "compare-measurements",
    "What else differs",
    "Information is on the common network, with 95% intervals. Matched, it comes from equally many "
    "samples, with each neuron’s events deleted down to its lowest rate.",
    _measurements,
    kind="text",
)
