"""A program written against any release keeps working."""

import dataclasses
import inspect
import json
from pkgutil import resolve_name

import numpy as np
import pytest

import gspviz
from gspviz.cli import build_parser, main
from gspviz.components.dashboard import create_app
from gspviz.components.page import all_pages
from gspviz.compute.workspace import Workspace
from tests.needs import ROOT

RELEASES = sorted((ROOT / "tests" / "stored").glob("release-*"))
SURFACES = {each.name: json.loads((each / "surface.json").read_text()) for each in RELEASES}
EXAMPLES = [page for release in RELEASES for page in sorted(release.glob("*.txt"))]


def each_released(part):
    """Run a test on every entry in that part of each release's surface."""
    entries = {
        f"{release}:{name}": (name, released)
        for release, surface in SURFACES.items()
        for name, released in surface[part].items()
    }
    return pytest.mark.parametrize(("name", "released"), entries.values(), ids=list(entries))


def ever_released(part):
    return {name for surface in SURFACES.values() for name in surface[part]}


@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: f"{page.parent.name}:{page.stem}")
def test_the_examples_of_its_docs_run_unchanged(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    exec(compile(page.read_text(encoding="utf-8"), page.name, "exec"), names)
    assert len(names) > 2


@each_released("functions")
def test_functions_keep_their_paths_arguments_and_defaults(name, released):
    now = [
        ("*" if each.kind is each.KEYWORD_ONLY else "")
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in inspect.signature(resolve_name(name)).parameters.values()
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]
    # An argument that had to be given may have gained a default.
    now = [bare if (bare := each.partition("=")[0]) in released else each for each in now]
    by_position = [each for each in released if not each.startswith("*")]
    assert now[: len(by_position)] == by_position
    assert {each.lstrip("*") for each in released} <= {each.lstrip("*") for each in now}
    assert all("=" in each for each in set(now) - set(released))


@each_released("attributes")
def test_results_keep_their_attributes(name, released):
    kind = resolve_name(name)
    now = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    assert set(released) <= now


def test_a_flat_module_path_is_the_same_module_as_the_one_in_its_family():
    import gspviz.analysis.topology

    assert gspviz.analysis.topology.topology is gspviz.topology
    with pytest.raises(ModuleNotFoundError):
        import gspviz.analysis.nothing


def test_arguments_that_it_let_pass_still_do():
    recording = gspviz.simulate(6, 300)
    model = gspviz.fit(recording, neurons=[0, 1, 2])
    assert gspviz.predict_pairs(recording, model, most_pairs=1e6).n_pairs == 3
    positions = np.where(np.arange(6)[:, None] < 3, np.eye(6, 2), np.nan)  # only those fitted
    assert len(gspviz.figures.network(model, positions=positions).data[-1].x) == 3


def test_load_keeps_its_options():
    assert ever_released("load_options") <= set(inspect.signature(gspviz.load).parameters)


@each_released("flags")
def test_commands_keep_their_flags_and_choices(name, released):
    parser = build_parser()._subparsers._group_actions[0].choices[name]
    for flag, choices in released.items():
        allowed = parser._option_string_actions[flag].choices
        assert allowed is None or (choices and set(choices) <= set(allowed)), flag


def keys_in(value, above=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, f"{above}[]")}
    found = set()
    for name, item in value.items() if isinstance(value, dict) else ():
        found |= {f"{above}.{name}", *keys_in(item, f"{above}.{name}")}
    return found


@each_released("json_keys")
def test_commands_keep_their_json_keys(name, released, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for seed, stem in enumerate("ab", 4):  # a pair with changed edges, whose keys then show
        np.save(f"{stem}.npy", gspviz.simulate(12, 2000, seed=seed).to_array())
    assert main(name.split()) == 0
    assert set(released) <= keys_in(json.loads(capsys.readouterr().out))


def test_the_server_keeps_its_routes_and_pages(tmp_path):
    with Workspace(tmp_path, warm=False) as workspace:
        rules = create_app(workspace).server.url_map.iter_rules()
    assert ever_released("routes") <= {f"{m} {rule.rule}" for rule in rules for m in rule.methods}
    assert ever_released("pages") <= set(all_pages())
