"""Installed outside the checkout, from a wheel and from a git URL."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
import zipfile

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

import gspviz
from tests.needs import ROOT
from tests.serving import Server

PARTS = ("gspviz", "components", "assets", "docs", "pyproject.toml", "setup.py", "README.md")


def run(*words, cwd):
    done = subprocess.run([str(word) for word in words], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree's sources, as a repository of their own."""
    folder = tmp_path_factory.mktemp("source")
    for part in PARTS:
        if (ROOT / part).is_dir():
            shutil.copytree(
                ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / part, folder)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "commit",
        "-m",
        "All",
        cwd=folder,
    )
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", source, cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_under_one_name(wheel, source):
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {name.split("/")[0].split("-")[0] for name in names} == {"gspviz"}
    for part in PARTS[:4]:
        for path in filter(lambda path: path.is_file(), (source / part).rglob("*")):
            assert "gspviz/" + path.relative_to(source).as_posix().removeprefix("gspviz/") in names


def install(target, tmp_path):
    """Into a new environment, whose folder of scripts is returned."""
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        tmp_path / "env",
        "install",
        "--no-deps",
        target,
        cwd=tmp_path,
    )
    # Borrow the dependencies, after the new environment's own packages.
    packages = next((tmp_path / "env").rglob("site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return scripts


def test_the_tutorials_python_runs_in_a_jupyter_kernel_from_the_wheel(wheel, tmp_path, monkeypatch):
    command = [
        str(install(wheel, tmp_path) / "python"),
        "-m",
        "ipykernel",
        "-f",
        "{connection_file}",
    ]
    (kernel := tmp_path / "kernels" / "wheel").mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": command, "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    cells = [*re.findall(r"```python\n(.*?)```", text, re.S), "gspviz.__file__", "checks"]
    notebook = new_notebook(cells=[new_code_cell(each) for each in cells])
    NotebookClient(
        notebook, kernel_name="wheel", resources={"metadata": {"path": tmp_path}}
    ).execute()
    where, card = (cell.outputs[-1].data for cell in notebook.cells[-2:])
    assert "site-packages" in where["text/plain"]
    assert "The network survives shared input" in card["text/html"]
    assert gspviz.load_result(tmp_path / "evidence.npz").beyond_shared_input.any()


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_installed_command_serves_the_dashboard(origin, wheel, source, tmp_path):
    scripts = install(wheel if origin == "wheel" else f"git+{source.as_uri()}", tmp_path)
    with Server(tmp_path / "home", program=[scripts / "gspviz"], cwd=tmp_path) as server:
        scripts = ("/assets/plots/plots.js", "/plotly.min.js")
        for path in ("/", *scripts, "/_dash-dependencies", "/manual/ideas.md"):
            assert urllib.request.urlopen(server.url + path).status == 200
