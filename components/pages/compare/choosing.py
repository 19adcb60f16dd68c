"""The controls that choose the Compare page's conditions."""

from typing import Any

from dash import html

from gspviz.components import controls
from gspviz.components.figures.comparison_colours import condition_colour
from gspviz.components.pages.compare.sides import (
    PARAMETERS,
    chosen_parameters,
    every_label,
    merged_entries,
    time_unit,
)
from gspviz.components.panels.conditions import usable_labels
from gspviz.components.view import View
from gspviz.compute.storage.library import Entry
from gspviz.recordings.conditions import letter

_MOST_LABELS = 200


def side_badge(place: int) -> html.Span:
    return html.Span(letter(place), className="side", style={"background": condition_colour(place)})


def choosers(view: View) -> html.Div:
    entries = {entry.id: entry for entry in merged_entries(view)}
    first = entries.get(view.text("a").partition(":")[0])
    n_labels = 0 if first is None else len(every_label(first))
    if view.flag("all") and first is not None and n_labels > 1:
        options = {id_: e.name for id_, e in entries.items() if len(every_label(e)) > 1}
        fields: list[Any] = [
            html.Div(_source(view, "a", "Recording", options, first), className="chooser")
        ]
    else:
        fields = _one_by_one(view, entries)
    if n_labels > 2 or view.flag("all"):
        fields.append(controls.checkbox(view, "all", f"All {n_labels} labels"))
    if n_labels > 2 or view.text("merge"):
        hint = "gratings = 1, 2"
        fields.append(controls.text_box(view, "merge", "Merge labels", hint=hint, width=18))
    return html.Div(fields, className="toolbar compare-choosers")


def _one_by_one(view: View, entries: dict[str, Entry]) -> list[Any]:
    options = {}
    for id_, entry in entries.items():
        options[id_] = entry.name
        labels = usable_labels(entry)[:_MOST_LABELS]
        options |= {f"{id_}:{label}": f"{entry.name}: {label}" for label in labels}
    names = chosen_parameters(view)
    fields: list[Any] = []
    for place, name in enumerate(names):
        source = view.text(name)
        known = options if source in options else {**options, source: "Choose a recording"}
        known = known if place < 2 else {**known, "": "Remove this condition"}
        chosen = entries.get(source.partition(":")[0])
        chooser = _source(view, name, f"Condition {letter(place)}", known, chosen, source)
        fields.append(html.Div([side_badge(place), *chooser], className="chooser"))

    if len(names) == 2:
        swapped = {
            f"{one}{part}": view.text(f"{other}{part}")
            for one, other in ("ab", "ba")
            for part in ("", "_range")
        }
        swap = controls.link("Swap", view.url(None, **swapped), "button small", key="swap")
        fields.insert(1, swap)
    spare = [name for name in PARAMETERS if name not in names]
    if spare and (further := _further_source(view, names, entries)):
        url = view.url(None, **{spare[0]: further})
        fields.append(controls.link("Add", url, "button small", key="add"))
    return fields


def _further_source(view: View, names: list[str], entries: dict[str, Entry]) -> str:
    """A label or recording not yet chosen, the most like A first; empty if there is none."""
    taken = [view.text(name) for name in names]
    first = entries.get(taken[0].partition(":")[0])
    if first is None:
        return ""
    labels = [f"{first.id}:{label}" for label in every_label(first)] if ":" in taken[0] else []
    others = sorted(entries.values(), key=lambda entry: abs(entry.n_neurons - first.n_neurons))
    sources = [*labels, *(entry.id for entry in others if entry is not first)]
    return next((source for source in sources if source not in taken), "")


def _source(
    view: View,
    name: str,
    label: str,
    options: dict[str, str],
    entry: Entry | None,
    value: str | None = None,
) -> list[Any]:
    unit = "samples" if entry is None else time_unit(view, entry)
    chosen = entry.id if value is None and entry is not None else value
    return [
        controls.select(view, name, label, options, chosen),
        controls.text_box(view, f"{name}_range", f"Range ({unit})", hint="as 0:600", width=11),
    ]
