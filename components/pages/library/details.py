"""Give a stored recording attributes, positions or labels from a second file, or undo that."""

import re
import tempfile
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, ctx, html
from flask import Response, jsonify, request

from gspviz.components import controls
from gspviz.components.view import View
from gspviz.compute.calls import call
from gspviz.compute.storage.library import Entry
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.importing.additions import with_attributes, with_labels, with_positions
from gspviz.recordings.importing.choices import listed
from gspviz.recordings.importing.options import in_page_words
from gspviz.recordings.signals import why_not_kept

_READERS = {"attributes": with_attributes, "positions": with_positions, "labels": with_labels}
_HOW = {
    "attributes": "Give a table with a row for each neuron, matched by name or by order.",
    "positions": "Give two or three coordinates for each neuron.",
    "labels": "Give one for each sample or trial, or a table of start, stop and label.",
}


def layout(view: View, entry: Entry) -> list[Any]:
    has = {
        "attributes": listed(entry.attributes) if entry.attributes else "",
        "positions": f"them in {entry.dimensions}-D" if entry.dimensions else "",
        "labels": listed(entry.labels) if entry.labels else "",
    }
    cards = []
    for what, how in _HOW.items():
        data: dict[str, Any] = {"data-rec": entry.id, "data-what": what}
        verb = "Replace" if has[what] and what != "attributes" else "Add"
        button = html.Div(controls.script_button(f"{verb} {what}…", "choose-addition"), **data)
        text = f"It has {has[what] or 'none'}. {how}"
        cards.append(controls.choice_card(what.capitalize(), text, button))
    no_signal = f"It cannot be cut again. {why_not_kept(entry.provenance)}"
    history: list[Any] = [f"Added {addition.words}. " for addition in entry.additions]
    if history:
        undo = {"part": "undo-addition", "id": entry.id}
        history.append(html.Button("Undo the last", id=undo, className="button small"))
    return [
        controls.toolbar(
            html.H2(f"What is known of {entry.name}", className="details-title"),
            controls.link("Open", view.url("/overview", rec=entry.id), "button small primary"),
            controls.link("Close", view.url(None, details=None), "button small"),
        ),
        html.Div(cards, className="choices"),
        None if view.workspace.library.signal_size(entry) else controls.notice(no_signal),
        controls.notice(history) if history else None,
    ]


def register(app: Dash, workspace: Workspace) -> None:
    library = workspace.library

    @app.server.post("/additions")
    def add() -> Response:
        """The body is the file. A worker reads it, as it does every file."""
        entry, what = library.entry(request.args.get("rec", "")), request.args.get("what", "")
        if what not in _READERS:
            raise InputError(f"Only {', '.join(_READERS)} can be added to a recording.")
        name = (
            re.sub(r"[^\w\-. ()]+", "_", request.args.get("name", ""))[-60:].strip(". ") or "file"
        )
        try:
            with tempfile.TemporaryDirectory(prefix="gspviz-") as folder:
                (path := Path(folder, name)).write_bytes(request.get_data())
                amended = workspace.compute(call(_READERS[what], library.stored(entry), path))
            now = library.amend(entry, amended, f"{what} from {name}")
        except OSError as error:
            raise InputError(describe_os_error(error)) from error
        except InputError as error:
            raise InputError(in_page_words(str(error))) from error
        is_new = now.digest != entry.digest
        warnings = amended.provenance["warnings"][len(entry.provenance.get("warnings", ())) :]
        return jsonify(
            added=f"Added {what} from {name}." if is_new else f"It already has these {what}.",
            warnings=list(map(in_page_words, warnings)),
        )

    @app.callback(
        Input({"part": "undo-addition", "id": ALL}, "n_clicks"), prevent_initial_call=True
    )
    def undo(clicks: list[int | None]) -> None:
        if not any(clicks):
            return
        try:
            entry = library.undo_addition(ctx.triggered_id["id"])
            controls.navigate(f"/library?details={entry.id}", replace=True)
        except InputError as error:
            controls.notify(str(error), "failed")
        except OSError as error:
            controls.notify(describe_os_error(error), "failed")
