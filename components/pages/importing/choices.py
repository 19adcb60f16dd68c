"""An import's choices as a form: each with its control and its reason."""

from pathlib import Path
from typing import Any

from dash import html

from gspviz.components import controls
from gspviz.components.view import View
from gspviz.compute.storage.uploads import Uploads
from gspviz.recordings.importing.choices import Choice
from gspviz.recordings.importing.options import OPTIONS
from gspviz.recordings.importing.preview import Preview

TEXT_OPTIONS = ("header", "index", "separator", "decimal", "encoding")
_FIRST = (
    "var",
    "well",
    "imagej_measure",
    "neurons",
    "binarize",
    "threshold",
    "neuropil",
    "bin_width",
)


def options_of(view: View) -> dict[str, Any]:
    """The import options in the URL. A second file is named by its upload, never by a path."""
    options: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if not (typed := view.text(name)):
            continue
        if option.kind == "file":
            options[name] = Uploads(view.workspace.home).path(typed)
        else:
            options[name] = typed if option.kind == "text" else _number_or_text(typed)
    return options


def _number_or_text(typed: str) -> float | str:
    """What is not a number goes on as text, for the preview to refuse beside its box."""
    try:
        return float(typed)
    except ValueError:
        return typed


def form(view: View, found: Preview) -> list[Any]:
    given = options_of(view)
    made = {choice.option: choice for choice in found.choices}
    if "well" not in given and found.recording is not None:
        made.pop("well", None)  # wells are picked as recordings, above
    for name in given:
        if name not in made and OPTIONS[name].kind != "file":
            made[name] = Choice(name, view.text(name), "not used", OPTIONS[name].values, True)
    order = [name for name in dict.fromkeys([*_FIRST, *OPTIONS]) if name in made]
    rows = [_row(view, made[name]) for name in order if name not in TEXT_OPTIONS]
    content: list[Any] = [html.Div(rows, className="import-choices")] if rows else []
    if parsing := [name for name in order if name in TEXT_OPTIONS]:
        table = html.Div([_row(view, made[name]) for name in parsing], className="import-choices")
        is_open = found.recording is None or any(name in given for name in parsing)
        content.append(html.Details([html.Summary("How the table was read"), table], open=is_open))
    extras = [
        _second_file(view, role, given.get(f"{role}_file"))
        for role in ("positions", "labels", "attributes")
    ]
    if given:
        extras.append(controls.link("Reset the choices", view.url(None, **dict.fromkeys(OPTIONS))))
    return [*content, html.Div(extras, className="import-extras")]


def _row(view: View, choice: Choice) -> html.Div:
    title = OPTIONS[choice.option].title
    value = f"{choice.value:.10g}" if isinstance(choice.value, float) else choice.value or ""
    if choice.alternatives:
        listed = (
            choice.alternatives if value in choice.alternatives else (value, *choice.alternatives)
        )
        control = controls.select(view, choice.option, title, {n: n for n in listed}, value)
    else:
        control = controls.text_box(view, choice.option, title, value)
    reason: list[Any] = [choice.reason]
    if choice.option == "neurons":
        flipped = view.url(None, neurons="columns" if value == "rows" else "rows")
        reason.insert(0, controls.link("Flip", flipped, "button small", key="flip"))
    return html.Div([control, html.Div(reason, className="aside")], className="import-choice")


def _second_file(view: View, role: str, path: Path | None) -> Any:
    if path is None:
        title = f"Add {'an' if role == 'attributes' else 'a'} {role} file"
        return controls.script_button(title, f"choose-{role}", "button small")
    without = view.url(None, **dict.fromkeys({f"{role}_file", role} & OPTIONS.keys()))
    return controls.link(f"Remove {path.name[:40]}", without, "button small")
