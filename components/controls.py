"""What pages are built from. Each control changes one URL parameter, with no callback."""

import json
import secrets
from collections.abc import Mapping
from typing import Any

from dash import html, set_props

from gspviz.components.serving.base_url import href
from gspviz.components.view import View
from gspviz.networks import SEARCHED, labels
from gspviz.recordings.importing.options import in_page_words


def icon(name: str) -> html.Span:
    """One of the icons in ``assets/styles/icons.css``."""
    return html.Span(className=f"icon icon-{name}")


def toolbar(*controls: Any) -> html.Div:
    return html.Div(list(controls), className="toolbar")


def columns(*cards: Any) -> html.Div:
    """Cards two to a row. A "wide" one takes a whole row."""
    return html.Div(list(cards), className="columns")


def select(
    view: View,
    name: str,
    label: str,
    options: Mapping[str, str],
    value: str | None = None,
    *,
    hint: str = "",
) -> html.Label:
    """A drop-down of ``{value: label}``. The first is the default, unless `value` is given."""
    chosen = view.choice(name, options) if value is None else value
    return _field(
        label, name=name, kind="select", value=chosen, options=list(options.items()), hint=hint
    )


def fit_settings(view: View, first: html.Label) -> html.Div:
    """The settings beside the title of a page that fits several recordings alike."""
    fields = [first, select(view, "network", "Network", labels(SEARCHED)), pseudocount_select(view)]
    return html.Div(fields, className="toolbar beside-title")


def pseudocount_select(view: View) -> html.Label:
    hint = "One extra sample: with every neuron active (the paper’s), or spread evenly (uniform)."
    options = {"paper": "Paper’s", "uniform": "Uniform"}
    return select(view, "pseudocount", "Pseudo-count", options, hint=hint)


def text_box(
    view: View, name: str, label: str, default: object = "", *, hint: str = "", width: int = 10
) -> html.Label:
    """A box, `width` characters wide, that takes effect on Enter or on leaving it."""
    value = view.text(name, str(default))
    return _field(label, name=name, kind="text", value=value, hint=hint, width=width)


def checkbox(view: View, name: str, label: str) -> html.Label:
    """Read it with `view.flag`."""
    return _field(label, name=name, kind="checkbox", value=view.flag(name))


def tabs(view: View, name: str, options: Mapping[str, str]) -> html.Nav:
    """A row of links, one for each ``{value: label}``. Read it with `view.choice`."""
    chosen = view.choice(name, options)
    links = [
        link(label, view.url(None, **{name: value}), current=value == chosen, key=f"{name}-{value}")
        for value, label in options.items()
    ]
    return html.Nav(links, className="tabs")


def link(
    label: Any, url: str, classes: str = "", *, current: bool = False, key: str = ""
) -> html.A:
    """A link within the dashboard. `key` lets it keep the keyboard's focus across a redraw."""
    data: dict[str, Any] = {"aria-current": "page"} if current else {}
    data |= {"data-key": key} if key else {}
    return html.A(label, href=href(url), className=classes, **data)


def script_button(label: Any, action: str, classes: str = "button", hint: str = "") -> html.Button:
    """A button that runs ``gspviz.actions[action]`` in the browser."""
    data: dict[str, Any] = {"data-action": action, **({"aria-label": hint} if hint else {})}
    return html.Button(label, className=classes, title=hint, **data)


def tile(label: Any, value: Any, detail: Any = "", unit: str = "") -> html.Div:
    """One headline number."""
    shown = [value, html.Small(f" {unit}")] if unit else value
    return html.Div(
        [
            html.Div(label, className="label"),
            html.Div(shown, className="value"),
            html.Div(detail, className="detail"),
        ],
        className="tile",
    )


def tiles(*each: Any) -> html.Div:
    return html.Div(list(each), className="tiles")


def choice_card(title: str, text: str, action: Any) -> html.Div:
    """Something that the user can do: what it is, and the button that does it."""
    return html.Div([html.H2(title), html.P(text), action], className="card choice")


def notice(content: Any, tone: str = "info") -> html.Div:
    """A sentence set apart. `tone` is "info", "good", "warning" or "failed"."""
    content = in_page_words(content) if isinstance(content, str) else content
    return html.Div(content, className=f"notice {tone}", role="alert" if tone == "failed" else None)


def navigate(url: str, *, replace: bool = False) -> None:
    """From a callback: go to `url`, or draw the page again if it is the current one.

    With `replace`, the back button skips the page that is being left.
    """
    set_props("go-to", {"data": {"url": url, "replace": replace, "nonce": secrets.token_hex(4)}})


def notify(text: str, tone: str = "info") -> None:
    """From a callback: show a passing message."""
    set_props("toast", {"data": {"text": text, "tone": tone, "nonce": secrets.token_hex(4)}})


def refresh_sidebar() -> None:
    """From a callback: list the recordings again, and leave the page as it is."""
    set_props("library-changed", {"data": secrets.token_hex(4)})


def _field(label: str, **control: Any) -> html.Label:
    """``assets/core/controls.js`` puts a native input in the empty span."""
    data: dict[str, Any] = {"data-control": json.dumps(control)}
    return html.Label(
        [html.Span(label), html.Span(**data)],
        className=f"field {control['kind']}",
        title=control.get("hint"),
    )
