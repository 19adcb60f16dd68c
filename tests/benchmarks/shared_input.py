"""The shared-input check: its error rates on simulated neurons, and its gain and cost on V1."""

from collections import Counter

import numpy as np

import gspviz
from gspviz.analysis.predictions.synchrony import count_spread
from tests.benchmarks.measure import Figure, in_fresh_process, matrix_product_seconds, seconds, v1
from tests.circuits import DESIGNS, circuit
from tests.driven import driven, share_found, slow_place_cells
from tests.needs import REAL_DATA

SEEDS = range(72_000, 72_030)  # the method's settings were chosen on seeds under 10


def _outcomes(what, design, seeds, limits, *, is_given=False, **options):
    """The share of `seeds` with each outcome. `limits` are by outcome."""
    counts = Counter()
    for seed in seeds:
        found = circuit(design, seed, **options)
        context = found.variables if is_given else "population"
        counts[gspviz.shared_input(found.activity, context).outcome] += 1
    for outcome in ("survives", "explained"):
        name = f"{design}, {what}: {outcome}, of {len(seeds)} seeds"
        yield Figure(name, 100 * counts[outcome] / len(seeds), "%", **limits.get(outcome, {}))


def uncoupled():
    """Neuropil is a known limit, and has no target."""
    for design in DESIGNS:
        limits = {} if design == "neuropil" else {"survives": {"at_most": 5}}
        yield from _outcomes("no coupling", design, SEEDS, limits, n_couplings=0)


def coupled():
    for design in DESIGNS:
        limits = {"explained": {"at_most": 5}}
        if design != "arena":
            limits["survives"] = {"at_least": 90}
        yield from _outcomes("coupled", design, SEEDS[: 30 if design == "arena" else 6], limits)
        if design == "track":  # its twin's rank varies, which six seeds cannot measure
            yield from _outcomes("coupled", design, SEEDS, limits)


def harder():
    """Inputs seen through calcium, a measured position, and place cells that seldom overlap."""
    for design in ("track", "ten latents"):
        what = "no coupling, through calcium"
        yield from _outcomes(what, design, SEEDS[:10], {}, n_couplings=0, calcium=True)
    limits = {"survives": {"at_most": 5}}
    what = "no coupling, given x and y"
    yield from _outcomes(what, "arena", SEEDS[:10], limits, is_given=True, n_couplings=0)
    limits = {"explained": {"at_most": 5}}
    what = "coupled, silent outside their fields"
    yield from _outcomes(what, "arena", SEEDS[:10], limits, field=-3.5, strength=1.5)


def slow_calcium():
    activity = slow_place_cells(400, 30_000, SEEDS[0])
    few, many = (gspviz.shared_input(activity, n_contexts=count) for count in (16, 64))
    yield Figure(
        "Slow calcium: 16 contexts over the plain network", few.both / few.network_only, "×"
    )
    yield Figure("Slow calcium: 64 contexts over 16", many.both / few.both, "×", at_least=0.95)


def planted_edges():
    """The stimuli are strong enough to hide most of them from the plain search."""
    shares = []
    for seed in SEEDS[:10]:
        activity, labels, edges = driven("stimuli", 500, 20_000, seed, coupling=0.6, strength=1.5)
        models = (
            gspviz.fit(activity),
            *(gspviz.fit_context(activity, labels, network=name) for name in ("greedy", "refined")),
        )
        shares.append([100 * share_found(edges, model) for model in models])
    plain, greedy, refined = np.mean(shares, axis=0)
    yield Figure("Planted edges found under stimuli: plain search", plain, "%")
    yield Figure("Planted edges found under stimuli: given labels", greedy, "%", at_least=85)
    yield Figure("Planted edges found under stimuli: given labels, refined", refined, "%")


def real_recordings():
    for name, least in (("v1_responding", 1.41), ("v1_spontaneous", 1.59), ("celegans", None)):
        recording = gspviz.load(REAL_DATA / f"{name}.mat")
        scores, model = gspviz.shared_input(recording), gspviz.fit_context(recording)
        yield Figure(f"{name}: contexts found", len(model.contexts), "contexts")
        yield Figure(f"{name}: survives", scores.network_survives, "(1 is yes)")
        for key in ("context_only", "both"):
            yield Figure(
                f"{name}: {key} over network_only, held out",
                getattr(scores, key) / scores.network_only,
                "×",
                at_least=least if key == "both" else None,
            )
        measured = recording.to_array().sum(axis=0).std()
        plain = gspviz.predict_synchrony(recording, gspviz.fit(recording)).predicted
        yield Figure(f"{name}: SD of the active count, data", measured, "neurons")
        yield Figure(f"{name}: SD of the active count, plain", count_spread(plain), "neurons")
        limits = {"at_least": 0.9 * measured, "at_most": 1.1 * measured} if least else {}
        spread = count_spread(model.count_distribution())
        yield Figure(f"{name}: SD of the active count, with contexts", spread, "neurons", **limits)


def costs():
    gspviz.shared_input(driven("stimuli", 20, 1000, 0).activity, n_contexts=2)  # compile
    yardstick = matrix_product_seconds()
    fit, peak = in_fresh_process(_time_on_v1, "fit_context", {"n_contexts": 32})
    check, _ = in_fresh_process(_time_on_v1, "shared_input", {})
    yield Figure("V1 with 32 found contexts: fit", fit, "s")
    yield Figure("V1 with 32 found contexts: fit over X @ X.T", fit / yardstick, "×", at_most=3)
    yield Figure("V1 with 32 found contexts: peak memory", peak, "GB", at_most=1)
    yield Figure("V1 shared-input check", check, "s")
    yield Figure("V1 shared-input check over X @ X.T", check / yardstick, "×", at_most=20)


def _time_on_v1(name, options):
    recording, work = v1(), getattr(gspviz, name)
    work(recording.select(neurons=range(50)), **options)  # load the kernels
    return seconds(lambda: work(recording, **options))


PARTS = (uncoupled, coupled, harder, slow_calcium, planted_edges, real_recordings, costs)


def run():
    return [figure for part in PARTS for figure in part()]
