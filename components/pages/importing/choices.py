"""An import's choices as a form: each with its control and its reason."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from dash import html

from gspviz.components import controls
from gspviz.components.view import View
from gspviz.compute.storage.uploads import Uploads
from gspviz.recordings.importing.choices import Choice
from gspviz.recordings.importing.listing import ROLES
from gspviz.recordings.importing.options import OPTIONS, in_page_words, offered_in
from gspviz.recordings.importing.preview import Preview
from gspviz.recordings.importing.recipes import recipe_text, with_recipe

TEXT_OPTIONS = ("header", "index", "separator", "decimal", "encoding")
_CLOCKS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ticks": "ticks at a rate"}
_FIRST = (
    "var",
    "well",
    "imagej_measure",
    "neurons",
    "binarize",
    "threshold",
    "neuropil",
    "bin_width",
    "clock",
    "sample_rate",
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
    if options.get("clock", "ticks") != "ticks":
        options.pop("sample_rate", None)  # left over from ticks
    recipe = Uploads(view.workspace.home).path(view.text("recipe")) if view.text("recipe") else None
    return with_recipe(recipe, options)


def _number_or_text(typed: str) -> float | str:
    """What is not a number goes on as text, for the preview to refuse beside its box."""
    try:
        return float(typed)
    except ValueError:
        return typed


def notice(view: View, message: str, tone: str) -> html.Div:
    """A warning or a problem, with a button for each setting that it suggests."""
    offers = []
    for option, value in offered_in(message):
        changes = {"clock": None} if option.name == "sample_rate" else {}
        label = _CLOCKS.get(value, value) if option.name == "clock" else value
        url = view.url(None, **changes, **{option.name: value})
        offers.append(controls.link(f"{option.title}: {label}", url, "button small"))
    return controls.notice(
        [in_page_words(message), html.Span(offers, className="import-offers")], tone
    )


def form(view: View, found: Preview) -> list[Any]:
    given = options_of(view)
    made = {choice.option: choice for choice in found.choices}
    if "well" not in given and found.recording is not None:
        made.pop("well", None)  # wells are picked as recordings, above
    if "clock" in made and made["clock"].value != "ticks" and "sample_rate" not in given:
        made.pop("sample_rate", None)
    for name in {item.role for item in found.items} & made.keys():
        if name != "var" or len(made[name].alternatives) < 2:
            del made[name]  # the tree has it
    for name in given.keys() - {choice.option for choice in found.choices} - set(ROLES):
        if OPTIONS[name].kind != "file":
            made[name] = Choice(name, given[name], "not used", OPTIONS[name].values, True)
    order = [name for name in dict.fromkeys([*_FIRST, *OPTIONS]) if name in made]
    rows = [_row(view, made[name]) for name in order if name not in TEXT_OPTIONS]
    content: list[Any] = [html.Div(rows, className="import-choices")] if rows else []
    if parsing := [name for name in order if name in TEXT_OPTIONS]:
        table = html.Div([_row(view, made[name]) for name in parsing], className="import-choices")
        is_open = found.recording is None or any(name in given for name in parsing)
        content.append(html.Details([html.Summary("How the table was read"), table], open=is_open))
    extras = [
        _second_file(view, role, given.get(f"{role}_file"))
        for role in ("positions", "labels", "attributes", "behaviour")
    ]
    extras.append(controls.script_button("Use a recipe", "choose-recipe", "button small"))
    if found.recording is not None:
        text = quote(recipe_text(found.recording.provenance["recipe"]))
        address = f"data:application/json,{text}"
        extras.append(
            html.A(
                "Save the recipe", href=address, download="recipe.json", className="button small"
            )
        )
    if given or view.text("recipe"):
        reset = view.url(None, recipe=None, **dict.fromkeys(OPTIONS))
        extras.append(controls.link("Reset the choices", reset))
    return [*content, html.Div(extras, className="import-extras")]


def _row(view: View, choice: Choice) -> html.Div:
    title = OPTIONS[choice.option].title
    value = f"{choice.value:.10g}" if isinstance(choice.value, float) else choice.value or ""
    if choice.alternatives:
        names = _CLOCKS if choice.option == "clock" else {}
        listed = (
            choice.alternatives if value in choice.alternatives else (value, *choice.alternatives)
        )
        control = controls.select(
            view, choice.option, title, {n: names.get(n, n) for n in listed}, value
        )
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
