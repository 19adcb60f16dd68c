"""The analyses and figures behind Overview and Explore."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gspviz
from gspviz import figures
from gspviz.analysis.exploring import closeup, tables
from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.structure.entropy_drops import entropy_drops
from gspviz.analysis.structure.synergy_bound import synergy_bound
from gspviz.components.figures.numbers import figure_table
from gspviz.components.grid import lit_by, rows_in_sight
from gspviz.display import significant
from tests.enumeration import Enumerated, correlated_activity

MARKUP = '<a href="x">%{y}$a$</a>'


@pytest.fixture(scope="module")
def recording():
    ids = [MARKUP, *(f"cell {n}" for n in range(1, 8))]
    return gspviz.Recording.from_array(correlated_activity(8, 3000, rate=0.3), ids=ids)


@pytest.fixture(scope="module")
def model(recording):
    return gspviz.fit(recording)


def test_random_triplets_are_drawn_evenly():
    activity = correlated_activity(4, 900, rate=0.3)
    drops = []
    for triplet in permutations(range(4), 3):
        three = gspviz.fit(activity[list(triplet)])
        S = Enumerated(three.h, three.edges, three.J).entropy_of
        drops.append(S(0) + S(1, 2) - S(0, 1, 2))
    found = entropy_drops(activity, gspviz.fit(activity))
    assert found.random.mean == pytest.approx(np.mean(drops), rel=0.01)
    assert found.random.shares.sum() == pytest.approx(1)


def test_no_triplet_passes_the_synergy_bound_and_some_come_close():
    bound, random = synergy_bound(), np.random.default_rng(0)
    edges, closest = [(0, 1), (0, 2), (1, 2)], 0
    for _ in range(1500):
        J = random.normal(size=3) * random.choice([0.5, 2, 6])
        h = random.normal(size=3) * random.choice([0.1, 2]) - (J[[0, 0, 1]] + J[[1, 2, 2]]) / 2
        S = Enumerated(h, edges, J).entropy_of
        synergy = S(0, 1) + S(0, 2) + S(1, 2) - S(0) - S(1) - S(2) - S(0, 1, 2)
        limit = np.interp(-J.prod(), bound.frustration, bound.synergy)
        assert synergy <= limit * 1.005 + 1e-12  # the curve is drawn in straight pieces
        closest = max(closest, synergy / limit if limit else 0)
    assert closest > 0.95
    assert bound.synergy[-1] == pytest.approx(
        np.log2(4 / 3), abs=1e-3
    )  # one neuron active, each as likely


@pytest.mark.parametrize("n", [60, 900])
def test_the_layout_puts_neighbours_close_together(n):
    fitted = gspviz.fit(correlated_activity(n, 400))
    points = network_layout(fitted).coordinates
    joined = np.linalg.norm(np.subtract(*points[fitted.edges.T]), axis=1)
    anyone = np.linalg.norm(points - points[::-1], axis=1)
    assert np.median(joined) < 0.3 * np.median(anyone)
    assert len(np.unique(points.round(5), axis=0)) == n


@pytest.mark.parametrize("activity", [np.eye(2), np.eye(3), np.tile(np.eye(2), (3, 2))])
def test_tiny_and_saturated_models_draw_with_finite_axes(activity):
    fitted, random = gspviz.fit(activity), gspviz.fit(activity, "random")
    for figure in (
        figures.entropy_drops(entropy_drops(activity, fitted), fitted),
        figures.network(fitted),
        figures.coupling_information(fitted, random),
        figures.synergy_frustration(fitted, random),
    ):
        for low, high in (figure.layout.xaxis.range, figure.layout.yaxis.range):
            assert -15 < low < high < 15


def test_names_stay_text_in_labels_and_return_whole_in_numbers(model):
    figure = figures.network(model)
    label = figure.data[-1].text[0]
    assert not any(mark in label for mark in ("<", "%{", "$"))
    assert MARKUP in figure_table(figure).columns["Name"]


def test_a_plots_numbers_are_the_models(model):
    columns = figure_table(figures.coupling_information(model)).columns
    points = columns["Series"] == "Optimal network"
    assert_allclose(columns["Coupling J (nats)"][points].astype(float), model.J, rtol=1e-6)
    assert columns["Neuron j"][points].tolist() == model.edges[:, 1].tolist()


def test_patterns_of_a_triangle_in_any_order(recording, model):
    truth, x = Enumerated(model.h, model.edges, model.J), recording.to_array()
    for i, j, k in permutations(model.triangles[3]):
        found = closeup.patterns(recording, model, np.array([i, j, k]))
        assert_allclose(found.predicted, truth.marginal(i, j, k).ravel(), atol=1e-12)
        assert found.measured[0b110] == pytest.approx(np.mean(x[i] & x[j] & ~x[k]))


def test_a_neuron_responds_as_predicted_in_the_models_own_samples(model):
    samples = gspviz.Recording.from_array(model.sample(100_000))
    found = closeup.response(samples, model, int(model.network.degrees.argmax()))
    assert found.samples.sum() == 100_000 and np.ptp(found.predicted) > 0.3
    assert (abs(found.measured - found.predicted) < 4 * found.error).all()


def test_a_neuron_is_found_by_name_or_number(recording):
    assert [
        closeup.find_neuron(recording, text) for text in ("cell 3", " 5", "CELL 7", "href")
    ] == [3, 5, 7, 0]
    with pytest.raises(gspviz.InputError, match="0 to 7"):
        closeup.find_neuron(recording, "99")


def test_neurons_shares_add_up_to_the_information(model):
    assert tables.neuron_information(model).sum() == pytest.approx(model.information)


def test_a_table_is_filtered_sorted_and_led_by_the_selection():
    columns = {"Name": np.array(["Ab", "b", "c", "B"]), "J": np.array([1.0, 3.0, 9.0, 2.0])}
    table = tables.Table(columns, items=np.array([[0, 1], [1, 2], [2, 3], [3, 4]]))
    request = {
        "startRow": 0,
        "endRow": 9,
        "filterModel": {"c0": {"type": "contains", "filter": "B"}},
        "sortModel": [{"colId": "c1", "sort": "desc"}],
    }
    assert [row["c0"] for row in rows_in_sight(table, request, [])["rowData"]] == ["b", "B", "Ab"]
    assert [row["c0"] for row in rows_in_sight(table, request, [[0]])["rowData"]] == [
        "Ab",
        "b",
        "B",
    ]


def test_a_triangle_lights_its_sides_and_an_edge_its_triangles():
    edges, triangles = np.array([[1, 2], [2, 7], [1, 9]]), np.array([[7, 1, 2], [1, 7, 9]])
    assert lit_by(edges, triangles[:1]).tolist() == [True, True, False]
    assert lit_by(triangles, edges[:1]).tolist() == [True, False]


def test_headline_numbers_keep_four_significant_digits():
    shown = [significant(x, 4) for x in (238.265, 0.00071234, 2624.85, 9.99996, 12.0, 0, 26248.4)]
    assert shown == ["238.3", "0.0007123", "2,625", "10.00", "12.00", "0", "26,248"]
