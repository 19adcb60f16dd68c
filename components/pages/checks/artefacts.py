"""Duplicated cells and cross-talk, and the refit without the duplicates."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import Dash, Input, State, html

from gspviz.analysis.exploring.tables import Table
from gspviz.analysis.shared_input.artefacts import Artefacts
from gspviz.components import controls
from gspviz.components.figures import artefacts as plots
from gspviz.components.panel import Panel
from gspviz.components.panels import checks
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.workspace import Workspace
from gspviz.display import significant
from gspviz.errors import InputError
from gspviz.files import describe_os_error


def _found(view: View) -> Artefacts:
    return checks.suspects(view).result(view)


def _summary(view: View) -> list[Any]:
    found = _found(view)
    extra, unit = len(found.extra_cells), found.unit or "position units"
    tiles = [
        controls.tile(
            ["I", html.Sub("G"), " in the top 1% of edges"],
            f"{found.top_share:.1%}",
            f"{found.n_top:,} of {len(found.edges):,} edges",
        )
    ]
    if found.touching is not None:
        tiles.append(
            controls.tile(
                ["I", html.Sub("G"), " between touching cells"],
                f"{found.touching_share:.1%}",
                f"{found.touching_pairs:.2%} of pairs are within {found.touching:.3g} {unit}",
            )
        )
    if distance := view.min_distance:
        whole, apart = view.need_all(view.fit(view.network, min_distance=0.0), view.model)
        tiles.append(
            controls.tile(
                ["I", html.Sub("G"), f" with no pair closer than {distance:g} {unit}"],
                significant(apart.information, 4),
                f"against {significant(whole.information, 4)} bits with all pairs",
                "bits",
            )
        )
    refit = html.Button(
        f"Refit without the {extra:,} extra cell{'s' * (extra > 1)}",
        id="drop-duplicates",
        className="button small",
    )
    return [controls.tiles(*tiles), controls.toolbar(refit) if extra else None]


def _duplicates(view: View) -> Table:
    found, recording = _found(view), view.recording.load()
    if not len(pairs := found.duplicates):
        raise Nothing(
            "No edge joins two cells that correlate enough to be one: the highest correlation is "
            f"{found.correlations.max(initial=0):.2f}."
        )
    columns: dict[str, Any] = {"Neuron i": pairs[:, 0], "Neuron j": pairs[:, 1]}
    if recording.ids is not None:
        columns |= {"Name i": recording.ids[pairs[:, 0]], "Name j": recording.ids[pairs[:, 1]]}
    measures = {"Correlation": found.correlations, "Information (bits)": found.information}
    if found.lengths is not None:
        measures[f"Distance ({found.unit or 'position units'})"] = found.lengths
    listed = {name: v[found.is_duplicate] for name, v in measures.items()}
    return Table(columns | listed, pairs, "Correlation")


def without_duplicates(view: View) -> str:
    """Add the recording without its extra cells to the library, and return its id."""
    library, extra = view.workspace.library, _found(view).extra_cells
    whole = library.load(view.entry)
    kept = whole.select(neurons=np.setdiff1d(np.arange(whole.n_neurons), extra))
    dropped = whole.provenance.get("duplicates_removed", 0) + len(extra)
    kept = replace(kept, provenance={**whole.provenance, "duplicates_removed": dropped})
    return library.add(kept, name=f"{view.entry.name} without duplicates").id


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input("drop-duplicates", "n_clicks"), State("view", "data"), prevent_initial_call=True
    )
    def drop_duplicates(clicks: int | None, location: dict[str, Any]) -> None:
        if not clicks:
            return
        view = View(workspace, location["path"], location["params"])
        try:
            controls.navigate(view.url("/overview", rec=without_duplicates(view)))
        except Waiting:
            controls.notify("The duplicates are being found again. Try once more in a moment.")
        except InputError as error:
            controls.notify(str(error), "failed")
        except OSError as error:
            controls.notify(describe_os_error(error), "failed")


SUMMARY = Panel("artefacts", "", "", _summary, kind="text")
TOP_EDGES = Panel(
    "top-edges",
    "Information in the top edges",
    "A curve that rises early means that a few pairs carry the result.",
    lambda view: plots.top_edges(_found(view)),
)
TOUCHING = Panel(
    "touching-cells",
    "Information by distance",
    "Light or spikes that bleed into neighbours show as a steep rise among touching cells.",
    lambda view: plots.touching_cells(_found(view)),
)
DUPLICATES = Panel(
    "duplicates",
    "Likely duplicates",
    "Check them in your segmentation or spike sorting: distinct cells can be this alike too.",
    _duplicates,
    kind="table",
)
PANELS = (SUMMARY, TOP_EDGES, TOUCHING, DUPLICATES)


def figures(view: View) -> list[Any]:
    has_positions = view.entry.dimensions > 0
    return [
        SUMMARY.card(view, classes="bare"),
        controls.columns(
            TOP_EDGES.card(view),
            TOUCHING.card(view) if has_positions else None,
            DUPLICATES.card(view, classes="wide short" if has_positions else ""),
        ),
    ]
