"""What differs on Windows and on a cluster's nodes, brought about on whatever runs the tests."""

import json
import mimetypes
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from gspviz import files
from gspviz.cli import main, parse
from gspviz.commands import terminal
from gspviz.components.dashboard import create_app
from gspviz.compute.workspace import Workspace
from tests.enumeration import correlated_activity
from tests.needs import ROOT

WINDOWS = SimpleNamespace(platform="win32")
ONE_KERNEL = """
import sys
from gspviz.commands.terminal import showing_progress
from gspviz.engine.kernel import kernel

@kernel
def double(x):
    return 2 * x

sys.stderr.isatty = lambda: "terminal" in sys.argv
with showing_progress():
    print(double(21), double(0.5))
"""


def test_scripts_keep_their_type_whatever_the_registry_says(tmp_path, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("app.js")[0] == "text/plain"
    with Workspace(tmp_path, warm=False) as workspace:
        client = create_app(workspace).server.test_client()
        linked = re.findall(r'(?:src|href)="([^"]+\.(js|css|svg)\b[^"]*)"', client.get("/").text)
        types = {(suffix, client.get(url).mimetype) for url, suffix in linked}
    assert types == {("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")}


def test_a_batch_expands_its_own_wildcards(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for seed in (1, 0):
        np.save(f"{seed}.npy", correlated_activity(6, 200, seed))
    assert main(["batch", "--json", "*.npy", "--home", "home"]) == 0
    assert [row["file"] for row in json.loads(capsys.readouterr().out)] == ["0.npy", "1.npy"]


def test_wildcards_reach_files_and_leave_all_else_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mouse [1]").mkdir()
    a, b = (str(Path("mouse [1]", name)) for name in ("a.npy", "b.npy"))
    for name in (a, b, "c[0].npy", "c0.npy"):
        Path(name).touch()
    assert parse(["batch", "mouse [1]/*.npy", "c[0].npy"]).paths == [a, b, "c[0].npy"]
    assert parse(["batch", "**/a.np?", "none*.mat"]).paths == [a, "none*.mat"]
    assert parse(["fit", "*/a.*", "--out", "*"]).out == "*"
    both = parse(["compare", "mouse*/*"])
    assert (both.a, both.b) == (a, b)


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\data\m1.npy", r"C:\data\m1.npy"),
        ("dF over F", '"dF over F"'),
        ("mouse's", '"mouse\'s"'),
        ("a&b", '"a&b"'),
        ("1,2", '"1,2"'),
        ("", '""'),
        ('say "hi"', r'"say \"hi\""'),
        ("my data\\", r'"my data\\"'),
    ],
)
def test_words_are_quoted_for_windows_shells(monkeypatch, word, typed):
    monkeypatch.setattr(terminal, "sys", WINDOWS)
    assert terminal.quoted(word) == typed


def test_a_file_that_windows_holds_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def held(draft, path):
        if refusals:
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(files, "sys", WINDOWS)
    monkeypatch.setattr(Path, "replace", held)
    with files.replacing(tmp_path / "entry") as file:
        file.write(b"whole")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"whole"]


@pytest.fixture
def locked_out(tmp_path):
    """Run Python where nothing can be written beside the sources or at home.

    A file stands where each folder would be made, which stops even an administrator.
    """
    packages, wall = tmp_path / "packages", tmp_path / "wall"
    shutil.copytree(ROOT / "gspviz", packages / "gspviz", ignore=lambda *_: ["__pycache__"])
    (packages / "one_kernel.py").write_text(ONE_KERNEL)
    for folder in {path.parent for path in packages.rglob("*.py")}:
        (folder / "__pycache__").touch()
    wall.touch()
    (tmp_path / "temporary").mkdir()
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(wall))
    env |= {"PYTHONPATH": str(packages), "TMPDIR": str(tmp_path / "temporary")}

    def run(*words):
        done = subprocess.run(
            [sys.executable, *words], cwd=packages, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done

    return run


def test_a_fit_needs_no_writable_packages_or_home(locked_out, tmp_path):
    np.save(tmp_path / "a.npy", correlated_activity(6, 200))
    done = locked_out("-m", "gspviz", "fit", tmp_path / "a.npy", "--json")
    assert json.loads(done.stdout)["edges"] == 9
    assert done.stderr == "Read a.npy (NumPy .npy): 6 neurons × 200 samples, binary states\n"


def test_a_terminal_is_told_of_compiling_once_and_only_when_it_happens(locked_out):
    first, second = (locked_out("one_kernel.py", "terminal") for _ in range(2))
    assert first.stdout == second.stdout == "42 1.0\n"
    assert (first.stderr.count("Compiling"), second.stderr.count("Compiling")) == (1, 0)


if os.name == "posix":  # where the temporary folder is shared

    def test_damaged_compiled_code_is_made_again(locked_out, tmp_path):
        locked_out("one_kernel.py")
        (index,) = (tmp_path / "temporary").rglob("*.nbi")
        index.write_bytes(index.read_bytes()[:40])
        assert "Compiling" in locked_out("one_kernel.py", "terminal").stderr
        assert "Compiling" not in locked_out("one_kernel.py", "terminal").stderr

    def test_compiled_code_is_never_kept_where_others_can_write(locked_out, tmp_path):
        folder = tmp_path / "temporary" / f"gspviz-compiled-{os.getuid()}"
        folder.mkdir()
        folder.chmod(0o777)
        assert locked_out("one_kernel.py").stdout == "42 1.0\n"
        assert list(folder.iterdir()) == []
