"""A panel: one plot, table or block of text, with its empty, working and failed states."""

import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from dash import MATCH, ClientsideFunction, Dash, Input, Output, dcc, html, no_update

from gspviz.components import grid
from gspviz.components.controls import icon, notify
from gspviz.components.figures.network import without_redrawn
from gspviz.components.manual import help_link
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.jobs.queue import Status
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.recordings.importing.options import in_page_words

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Panel:
    """
    Attributes:
        id: unique in the app. A plot's element is ``plot-<id>``.
        draw: makes a Figure, a `Table` or Dash components, as `kind` says. It gets results
            from `view.need`, and may raise `Nothing` or `InputError`.
        caption: one sentence on how to read it.
        follows_focus: draw again when one neuron, edge or triangle is selected. Its rows are
            then in the parameter ``focus``, as in "34-1638".
    """

    id: str
    title: str
    caption: str
    draw: Callable[[View], Any]
    kind: Literal["plot", "table", "text"] = "plot"
    follows_focus: bool = False

    def card(
        self, view: View, *, title: str | None = None, classes: str = "", meanwhile: Any = None
    ) -> html.Section:
        """Its place on a page. `classes` may hold "wide", "tall", "short" or "bare".

        `meanwhile` is shown until the first answer arrives.
        """
        title = self.title if title is None else title
        request = {"path": view.path, "params": view.params}
        data: dict[str, Any] = {
            "data-panel": self.id,
            "data-kind": self.kind,
            "data-request": json.dumps(request),
            "data-follows": "focus" if self.follows_focus else "",
        }
        return html.Section(
            [
                html.Header([html.H2(title, title=title), help_link(self.id), *self._tools()])
                if title
                else None,
                html.Div(
                    [
                        html.Div(html.Div(), id=f"plot-{self.id}", className="plot")
                        if self.kind == "plot"
                        else None,
                        html.Div(meanwhile, id=_part("content", self.id), className="content"),
                        html.Div(
                            _working(Status("queued", "Loading")),
                            id=_part("state", self.id),
                            className="state",
                        ),
                    ],
                    className="panel-body",
                ),
                html.P(self.caption, className="caption") if self.caption else None,
                dcc.Store(id=_part("request", self.id), data=request),
                dcc.Store(id=_part("reply", self.id)),
            ],
            className=f"panel {self.kind}-panel {classes}",
            **data,
        )

    def _tools(self) -> list[html.Div]:
        exports = {"plot": ("SVG", "PNG", "CSV"), "table": ("CSV",), "text": ()}[self.kind]
        tools = [_button(kind, kind.lower(), f"Download as {kind}") for kind in exports]
        if exports:
            tools.append(_button(icon("expand"), "full", "Fill the screen (Esc to leave)"))
        return [html.Div(className="plot-controls"), html.Div(tools, className="tools")]


def register_panels(app: Dash, workspace: Workspace, panels: Mapping[str, Panel]) -> None:
    """One callback draws every panel. ``assets/core/panels.js`` asks again while a job runs."""

    @app.callback(
        Output(_part("reply", MATCH), "data"),
        Output(_part("content", MATCH), "children"),
        Output(_part("state", MATCH), "children"),
        Input(_part("request", MATCH), "data"),
        Input(_part("request", MATCH), "id"),
    )
    def answer(request: dict[str, Any], part: dict[str, str]) -> tuple[Any, Any, Any]:
        view = View(workspace, request["path"], request["params"], request.get("action", ""))
        discarded = workspace.results.discarded
        answered = _answer(panels[part["panel"]], view, request.get("partials", 0))
        if workspace.results.discarded > discarded:
            notify("A cached result was damaged, so it is being computed again.")
        return answered

    app.clientside_callback(
        ClientsideFunction("gspviz", "receive"),
        Output(_part("reply", MATCH), "clear_data"),  # never set; Dash wants a matching output
        Input(_part("reply", MATCH), "data"),
    )
    grid.register_grids(app, workspace, {name: panel.draw for name, panel in panels.items()})


def _answer(panel: Panel, view: View, partials_shown: int) -> tuple[Any, Any, Any]:
    reply: dict[str, Any] = {"panel": panel.id, "path": view.path, "params": view.params}
    try:
        drawn = panel.draw(view)
    except Waiting as waiting:
        state = waiting.status.state
        if state in ("queued", "running"):
            return {**reply, "state": "working"}, None, _working(waiting.status)
        return (
            {**reply, "state": "failed" if state == "failed" else "empty"},
            None,
            _stopped(waiting),
        )
    except Nothing as nothing:
        return {**reply, "state": "empty"}, None, _message(str(nothing))
    except InputError as error:
        return {**reply, "state": "failed"}, None, _message(str(error), "failed")
    except Exception as error:
        logger.exception("The panel %s could not be drawn", panel.id)
        text = f"This could not be drawn ({type(error).__name__}). The terminal has the details."
        return {**reply, "state": "failed"}, None, _message(text, "failed", "Try again")

    reply |= {"state": "done", "again": view.ask_again}
    reply |= {"used": list(view.used), "missed": list(view.missed)}
    progress = None
    if view.unfinished is not None:
        reply |= {"state": "partial", "partials": view.unfinished.partials}
        progress = _working(view.unfinished)
        if view.unfinished.partials == partials_shown:
            return reply, no_update, progress
    if panel.kind == "plot":
        return {**reply, "figure": without_redrawn(drawn)}, None, progress
    return reply, grid.grid(panel.id, view, drawn) if panel.kind == "table" else drawn, progress


def _part(name: str, panel: Any) -> dict[str, Any]:
    return {"part": name, "panel": panel}


def _button(label: Any, action: str, hint: str = "", classes: str = "") -> html.Button:
    data: dict[str, Any] = {"data-panel-action": action, **({"aria-label": hint} if hint else {})}
    return html.Button(label, title=hint, className=classes, **data)


def _working(status: Status) -> html.Div:
    running = status.state == "running"
    return html.Div(
        [
            html.Span(f"{status.stage} · {status.fraction:.0%}" if running else status.stage),
            html.Progress(value=str(status.fraction), max=1) if running else html.Progress(),
            _button("Cancel", "cancel", classes="button small")
            if status.stage != "Loading"
            else None,
        ],
        className="working",
        role="status",
    )


def _stopped(waiting: Waiting) -> html.Div:
    failure = waiting.status.failure
    if failure is None:
        return _message(waiting.offer or "This has not been computed.", button="Start")
    if failure.cancelled:
        return _message("Cancelled.", button="Start again")
    return _message(failure.message, "failed", "Try again" if failure.retry else "")


def _message(text: str, classes: str = "", button: str = "") -> html.Div:
    return html.Div(
        [
            html.P(in_page_words(text)),
            _button(button, "start", classes="button primary") if button else None,
        ],
        className=f"message {classes}",
        role="alert" if classes else None,
    )
