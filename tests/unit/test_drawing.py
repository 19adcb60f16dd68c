"""How a network is drawn."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import gspviz
from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.timing.links import timing
from gspviz.components.figures import network
from gspviz.components.figures.density import shaded_by_density
from gspviz.components.figures.linking import MOST_POINTS
from gspviz.components.figures.numbers import figure_table

RING = np.column_stack([np.cos(np.arange(12) / 2), np.sin(np.arange(12) / 2)])
CHAIN = np.column_stack([np.arange(11), np.arange(1, 12)])


def drawn(*strengths, points=RING, edges=CHAIN, **more):
    facets = [network.Facet("", s, s, [network.by_sign(s)]) for s in strengths]
    rows = np.arange(len(points))
    return network.draw(
        network.Drawing(rows=rows, edges=edges, facets=facets, layout=points, **more)
    )


def ink(figure, points, edge, axis="x"):
    """The width × opacity of the one line that joins this edge's ends."""
    ends = points[edge, 0].astype(np.float32)
    (trace,) = [
        trace
        for trace in figure.data
        if trace.mode == "lines"
        and trace.showlegend is False
        and trace.xaxis == axis
        and (np.reshape(trace.x, (-1, 3))[:, :2] == ends).all(axis=1).any()
    ]
    return trace.line.width * trace.opacity


def test_stronger_edges_are_drawn_more_heavily_on_one_scale_in_every_facet():
    strength = np.linspace(0, 1, 11)
    figure = drawn(strength, strength / 3)
    first, second = ([ink(figure, RING, edge, axis) for edge in CHAIN] for axis in ("x", "x2"))
    assert first == sorted(first) and first[-1] > 4 * first[0]
    assert second[9] == first[3] and second[-1] < first[-1]


def test_only_the_long_edges_of_a_crowd_fade():
    random = np.random.default_rng(0)
    points, edges = random.random((4000, 2)), np.arange(4000).reshape(-1, 2)
    figure = drawn(np.ones(2000), points=points, edges=edges)
    lengths = np.linalg.norm(np.subtract(*points[edges.T]), axis=1)
    short, long = (ink(figure, points, edges[at]) for at in (lengths.argmin(), lengths.argmax()))
    assert long < short / 5


def test_a_huge_network_shows_its_strongest_edges_and_says_so():
    n = MOST_POINTS + 101
    strength, points = np.arange(n - 1.0), np.random.default_rng(0).random((n, 2))
    figure = drawn(
        strength, points=points, edges=np.column_stack([np.arange(n - 1), np.arange(1, n)])
    )
    assert figure.layout.meta["notes"] == ["Showing the 40,000 strongest of 40,100 edges"]
    assert figure.layout.meta["network"]["rows"].min() == 100


@pytest.mark.parametrize(("unit", "words"), [("µm", "0.3 µm"), (None, "0.3, in the file’s units")])
def test_the_scale_bar_names_its_unit(unit, words):
    figure = drawn(np.ones(11), positions=RING * 0.9, unit=unit)
    assert [note.text for note in figure.layout.annotations] == [words]


def test_neurons_are_coloured_by_an_attribute_whose_values_stay_text():
    kinds = np.array(["<b>PV</b>", "SST", ""] * 4)
    figure = drawn(np.ones(11), attributes={"type": kinds}, colour="type")
    legend = [trace.name for trace in figure.data if trace.showlegend is not False]
    assert legend == ["&lt;b&gt;PV&lt;/b&gt;", "SST", "(none)"]
    assert list(figure.data[-1].marker.color) == [0, 1, 2] * 4


def test_a_baseline_has_axes_of_its_own_on_the_same_ranges():
    recording = gspviz.simulate(20, 500)
    for plot in (gspviz.figures.coupling_information, gspviz.figures.synergy_frustration):
        figure = plot(gspviz.fit(recording), gspviz.fit(recording, "random"))
        axes = {trace.name: trace.xaxis for trace in figure.data if trace.type == "scattergl"}
        assert (axes["Optimal network"], axes["Random network"]) == ("x", "x2")
        assert figure.layout.xaxis2.matches == "x"


def test_a_cloud_is_shaded_most_where_it_is_densest():
    x, y = np.random.default_rng(0).normal(size=(2, 20_000))
    order, marker, _ = shaded_by_density(x, y, "#1479c2")
    radius = np.hypot(x, y)[order]
    assert np.corrcoef(marker["color"], np.exp(-(radius**2) / 6))[0, 1] > 0.98


@pytest.mark.parametrize("counts", [(25, 10), (1, 2, 32), (35,)])
def test_units_of_one_electrode_are_spread_around_it(counts):
    sites = np.array([[0.0, 0.0], [0.0, 50.0], [30.0, 90.0]])[: len(counts)]
    site = np.random.default_rng(0).permutation(np.repeat(np.arange(len(counts)), counts))
    figure = gspviz.figures.network(gspviz.plant(35), positions=sites[site])
    points = np.column_stack([figure.data[-1].x, figure.data[-1].y])
    assert (cdist(points, sites).argmin(axis=1) == site).all()
    assert pdist(points).min() > 0.02 * np.ptp(points, axis=0).max()
    assert "spread around" in figure.layout.annotations[0].text
    assert figure_table(figure).columns["Position y"][-35:].tolist() == sites[site, 1].tolist()


@pytest.mark.parametrize(
    ("positions", "place"),
    [
        (RING, "positions"),
        (RING[np.arange(12) % 3 * 4], "layout"),
        (np.column_stack([np.arange(12) % 2, 20 * np.arange(12)]), "layout"),
        (np.column_stack([np.arange(12), np.arange(12)]), "layout"),
    ],
    ids=["a field of view", "three tetrodes", "a probe", "a slanted line"],
)
def test_a_page_opens_on_the_layout_where_positions_say_little(positions, place):
    figure = drawn(np.ones(11), positions=positions.astype(float))
    assert figure.layout.meta["network"]["place"] == place


def test_the_overlay_spreads_points_that_coincide():
    both = gspviz.compare(*(gspviz.fit(gspviz.simulate(12, 600, seed=seed)) for seed in (0, 1)))
    figure = gspviz.figures.overlaid_networks(both, np.array([[0, 0], [9, 4]] * 6))
    assert pdist(np.column_stack([figure.data[-1].x, figure.data[-1].y])).min() > 1


def test_a_small_network_is_named_and_a_large_one_is_not():
    ids = np.array([f"<i>{n}" for n in range(12)])
    (names,) = drawn(np.ones(11), ids=ids).select_traces({"name": "Names"})
    assert names.text == tuple(f"&lt;i&gt;{n}" for n in range(12))
    assert not list(gspviz.figures.network(gspviz.plant(81)).select_traces({"name": "Names"}))


def test_the_context_model_is_drawn_with_its_own_couplings():
    model = gspviz.fit_context(gspviz.simulate(10, 600), ["rest", "run"] * 300)
    (edges,) = gspviz.figures.network(model).select_traces({"name": "Edges"})
    assert edges.customdata[:, 2] == pytest.approx(model.J, rel=1e-6)


@pytest.fixture(scope="module")
def judged():
    """Evidence that puts a chain's three edges beyond shared input, above chance, and neither."""
    model = gspviz.Model.from_parameters([-1] * 4, [(0, 1), (1, 2), (2, 3)], [0.2, 2.0, 3.0])
    q = {"q_chance": np.array([0.001, 0.01, 0.5]), "q_shared_input": np.array([0.02, 0.3, 0.9])}
    rest = {"z_chance": np.ones(3), "z_shared_input": np.ones(3), "n_shifts": 1}
    return EdgeEvidence(model=model, **q, **rest, n_contexts=1, n_latents=0)


def test_evidence_outweighs_strength_in_how_an_edge_is_drawn(judged):
    figure = gspviz.figures.network(judged.model, positions=RING[:4], evidence=judged)
    lines = {t.name: t for t in figure.data if t.mode == "lines" and t.showlegend is False}
    names = ("Beyond shared input, J > 0", "Above chance only", "No evidence")
    solid, faint, dotted = (lines[name] for name in names)
    assert [t.x[0] for t in (solid, faint, dotted)] == pytest.approx(RING[:3, 0])
    assert solid.opacity > 0.9 and faint.opacity < 0.6 and faint.line.color != solid.line.color
    assert [t.line.dash for t in (solid, faint, dotted)] == ["solid", "solid", "dot"]
    assert {t.name for t in figure.data if t.showlegend is None} == {f"{n} (1)" for n in names}
    assert figure_table(figure).columns["q, against shared input"][:3].tolist() == [0.02, 0.3, 0.9]


def test_degrees_can_count_only_the_edges_that_stand_out(judged):
    figure = gspviz.figures.network(judged.model, evidence=judged, colour="supported degree")
    assert figure.data[-1].marker.color.tolist() == [1, 1, 0, 0]


def test_the_evidence_of_another_network_is_refused(judged):
    with pytest.raises(gspviz.InputError, match="another network"):
        gspviz.figures.network(gspviz.plant(4), evidence=judged)


@pytest.mark.parametrize("way", [1, -1])
def test_an_arrow_leaves_the_unit_that_fires_first(way):
    first, second, third = np.random.default_rng(0).uniform(0, 600, (3, 3000))
    trains = [first, third, np.append(second, first[:400] + 0.003)][::way]
    recording = gspviz.load([np.sort(train) for train in trains])
    at = np.array([[0.0, 0.0], [5.0, 5.0], [10.0, 0.0]])
    found = timing(recording)
    figure = gspviz.figures.network(gspviz.fit(recording), positions=at, timing=found)
    (arrow,) = (t for t in figure.data if t.marker.angleref and len(t.x))
    assert arrow.x[0] == 5 - 5 * way and 0 < way * (arrow.x[1] - 5) < 5
