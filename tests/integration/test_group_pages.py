"""The raster's routes and the panels on groups, with recordings that are not the usual."""

import numpy as np
import pytest

import gspviz
from gspviz.components.pages.explore import raster
from gspviz.components.pages.model import assemblies, groups
from gspviz.components.tour import planted_note
from gspviz.components.view import View
from gspviz.compute.workspace import Workspace
from gspviz.recordings.demo import demo_recording, demo_truth
from gspviz.recordings.subsets import subset
from tests.planted_groups import planted_assemblies
from tests.serving import Client, Server, finished_panel

ACTIVITY = planted_assemblies(0, 2, 10, 0, strength=0.7, samples=600)[0]
RECORDINGS = {
    "two neurons": gspviz.Recording.from_array(
        ACTIVITY[:2], positions=np.zeros((2, 2)), attributes={"type": ["E", "I"]}
    ),
    "awkward": gspviz.Recording.from_array(
        np.vstack([ACTIVITY, np.zeros(600, bool)]),
        positions=np.zeros((21, 3)),
        labels=np.arange(600) % 50,
        times=np.tile(np.arange(60.0), 10),
        attributes={
            "assembly": [f"cell {n}" for n in range(21)],
            "depth": [np.nan, np.inf, *range(19)],
            "unknown": [""] * 21,
        },
    ),
}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("groups") / "home", "--base-url", "/lab/") as server:
        yield server, Client(server)


@pytest.mark.parametrize("name", RECORDINGS)
def test_no_panel_fails(served, name):
    server, client = served
    params = {"rec": server.add(RECORDINGS[name]), "sort": "attribute:depth"}
    for panel in (*assemblies.PANELS, *groups.PANELS, raster.WHOLE_RASTER):
        reply = finished_panel(client, panel.id, "/structure", params)
        if (name, panel) == ("two neurons", groups.DISTANCE):
            assert "three neurons" in reply["text"]
        else:
            assert reply["state"] in ("done", "empty"), (panel.id, reply["text"])


def test_a_stretch_is_compared_with_its_neighbour_under_the_prefix(served):
    server, client = served
    rec = server.add(gspviz.Recording.from_array(ACTIVITY))

    def link(rec, *samples):
        return client.post(f"/raster/stretch?rec={rec}", json={"samples": samples}).json()[
            "compare"
        ]

    assert (
        link(rec, 100, 200)
        == f"/lab/compare?rec={rec}&a={rec}&b={rec}&a_range=100%3A200&b_range=200%3A300"
    )
    assert link(rec, 500, 900).endswith("a_range=500%3A&b_range=400%3A500")
    assert link(rec, 0, 600) is None
    assert link(server.add(RECORDINGS["awkward"]), 100, 200) is None  # its times repeat


def test_a_window_is_no_larger_than_a_screen_and_a_wrong_one_is_refused(served):
    server, client = served
    long = np.random.default_rng(0).random((3, 1_000_000)) < 0.03
    address = f"/raster/window?rec={server.add(gspviz.Recording.from_array(long))}&sort=file"
    answer = client.post(address, json={"screen": [10**6, 10**6]})
    assert answer.json()["data"][0]["z"]["shape"] == "3, 1600"
    refused = client.post(address, json={"samples": ["first", "last"]})
    assert refused.status_code == 400 and "whole numbers" in refused.text


def test_only_the_whole_demo_is_said_to_hold_what_was_planted(tmp_path):
    demo = demo_recording()
    with Workspace(tmp_path, warm=False) as workspace:
        whole, part = (workspace.library.add(each).id for each in (demo, subset(demo, range(9))))

        def note(path, **params):
            return str(planted_note(View(workspace, path, params)))

        assert f"only {len(demo_truth().edges)} couplings" in note("/overview", rec=whole)
        assert "the largest assembly are stronger" in note(
            "/compare", a=f"{whole}:aroused", b=f"{whole}:spontaneous"
        )
        assert note("/overview", rec=part) == note("/compare", a=whole, b=part) == "None"
