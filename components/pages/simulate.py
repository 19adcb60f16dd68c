"""Simulate: plant a model, search it, and see how much comes back."""

from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go
from dash import Dash, Input, State, html

from gspviz.analysis.validation import planted
from gspviz.components import controls
from gspviz.components.figures import recovery
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.panels.simulation_tabs import simulation_tabs
from gspviz.components.view import View
from gspviz.compute.calls import Call, call
from gspviz.compute.workspace import Workspace
from gspviz.display import significant
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.networks import SEARCHED, labels
from gspviz.recordings.recording import Recording

_NEURONS, _SAMPLES = 1000, 10_000
_SOURCES = {"moments": "Exact moments", "samples": "The samples"}
_SEARCHES = labels(SEARCHED)
_MOST_STATES = 2 * 10**9


@dataclass(frozen=True)
class _Settings:
    n_neurons: int
    n_samples: int
    seed: int
    search: str
    is_exact: bool

    @classmethod
    def of(cls, view: View) -> "_Settings":
        n_neurons = int(view.number("neurons", _NEURONS, 2, planted.MOST_NEURONS))
        most_samples = min(planted.MOST_SAMPLES, _MOST_STATES // n_neurons)
        return cls(
            n_neurons,
            int(view.number("samples", _SAMPLES, 10, most_samples)),
            int(view.number("seed", 0, 0, 10**9)),
            view.choice("search", _SEARCHES),
            view.choice("source", _SOURCES) == "moments",
        )

    @property
    def fitted_samples(self) -> int | None:
        return None if self.is_exact else self.n_samples

    @property
    def is_large(self) -> bool:
        return self.n_neurons > 3000 or self.n_neurons * self.n_samples > 10**8

    @property
    def recording(self) -> Call[Recording]:
        return call(planted.simulate, self.n_neurons, self.n_samples, seed=self.seed)


def _recovery(view: View) -> planted.Recovery:
    given = _Settings.of(view)
    n, t = given.n_neurons, given.fitted_samples
    return view.need(call(planted.recover, n, t, network=given.search, seed=given.seed))


def _summary(view: View) -> Any:
    result = _recovery(view)
    source = "exact moments" if result.n_samples is None else f"{result.n_samples:,} samples"
    tiles = controls.tiles(
        controls.tile(
            "Edges recovered", f"{result.found.sum():,}", f"of {len(result.found):,} planted"
        ),
        controls.tile(
            "Planted information",
            significant(result.information, 4),
            f"{result.n_neurons:,} simulated neurons",
            "bits",
        ),
        controls.tile(
            "The fit reports",
            significant(result.apparent_information, 4),
            f"from {source}",
            "bits",
        ),
    )
    return [html.P(result.sentence, className="answer"), tiles]


def _curve(view: View, against_samples: bool) -> go.Figure:
    given = _Settings.of(view)
    options: dict[str, Any] = {"network": given.search, "seed": given.seed}
    if against_samples:
        wanted = call(planted.recovery_against_samples, given.n_neurons, given.n_samples, **options)
        title = f"Samples, of {given.n_neurons:,} neurons"
    else:
        t = given.fitted_samples
        wanted = call(planted.recovery_against_neurons, given.n_neurons, t, **options)
        title = "Neurons, with " + ("exact moments" if t is None else f"{t:,} samples")
    offer = "This plants and searches several large models." if given.is_large else ""
    return recovery.recovery_curve(view.need(wanted, offer=offer, partial=True), title)


def _saving(view: View) -> Any:
    given = _Settings.of(view)
    offer = "Draw these samples, to save them to the library." if given.is_large else ""
    recording = view.need(given.recording, offer=offer)
    size = f"{recording.n_neurons:,} neurons × {recording.n_samples:,} samples"
    return controls.toolbar(
        html.Button("Save to the library", id="save-simulation", className="button"),
        html.P(
            f"Keeps these {size}, marked as simulated, for every other page.",
            className="aside beside",
        ),
    )


SUMMARY = Panel("recovery", "", "", _summary, kind="text")
SAVING = Panel("simulated-recording", "", "", _saving, kind="text")
PLOTS = (
    Panel(
        "recovery-neurons",
        "Recovery against population size",
        "Mean ± SD over models: a level line means that size costs no accuracy.",
        lambda view: _curve(view, against_samples=False),
    ),
    Panel(
        "recovery-samples",
        "Recovery against recording length",
        "Mean ± SD over models; real samples are not independent, so count for less.",
        lambda view: _curve(view, against_samples=True),
    ),
    Panel(
        "recovered-couplings",
        "Planted and fitted couplings",
        "Each dot is a planted edge: on the dashed line its coupling came back exactly.",
        lambda view: recovery.recovered_couplings(_recovery(view)),
    ),
    Panel(
        "recovery-strength",
        "Which edges are found",
        "Planted edges from weakest to strongest; missing a weak one costs little.",
        lambda view: recovery.recovery_by_strength(_recovery(view)),
    ),
)


def _layout(view: View) -> list[Any]:
    settings = controls.toolbar(
        controls.text_box(view, "neurons", "Neurons", _NEURONS, width=7),
        controls.text_box(view, "samples", "Samples", _SAMPLES, width=8),
        controls.text_box(view, "seed", "Seed", 0, width=5),
        controls.select(view, "source", "Fit to", _SOURCES),
        controls.select(view, "search", "Search", _SEARCHES),
        html.P("A random GSP network, with h and J drawn from N(0, 1).", className="aside beside"),
    )
    try:
        _Settings.of(view)
    except InputError as error:
        return [settings, controls.notice(str(error), "failed")]
    return [
        settings,
        SUMMARY.card(view, classes="bare"),
        SAVING.card(view, classes="bare"),
        controls.columns(*(plot.card(view) for plot in PLOTS)),
    ]


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input("save-simulation", "n_clicks"), State("shown", "data"), prevent_initial_call=True
    )
    def save(clicks: int | None, shown: dict[str, Any]) -> None:
        if not clicks:
            return
        view = View(workspace, shown["path"], shown["params"])
        try:
            recording = view.peek(_Settings.of(view).recording)
            if recording is None:
                raise InputError("The samples have left the cache. Reload the page, then save.")
            entry = workspace.library.add(recording)
        except (InputError, OSError) as error:
            text = describe_os_error(error) if isinstance(error, OSError) else str(error)
            controls.notify(text, "failed")
            return
        controls.notify(f"Saved “{entry.name}” to the library.", "good")
        controls.navigate(view.url("/overview", rec=entry.id))


PAGE = Page(
    path="/simulate",
    title="Simulate",
    question="What would a known network give?",
    layout=lambda view: [simulation_tabs(view), *_layout(view)],
    panels=(SUMMARY, SAVING, *PLOTS),
    order=70,
    register=_register,
)
