"""What users wait for, measured in turn with the last release, whose tree is taken from git.

Nothing may be slower than it was, beyond the host's noise.

Set GSPVIZ_BENCH_NEURONS to try this on so few of V1's neurons. The targets then mean nothing.
"""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import gspviz
from tests.benchmarks.fitting import lengthened, widened
from tests.benchmarks.measure import Figure, seconds, v1
from tests.browser.looking import launch
from tests.needs import REAL_DATA, ROOT
from tests.serving import Client, Server, ask_panel, wait_until

RELEASE = "893b75a"
TURNS = 3
NOISE = 0.15  # allowed on top of the spread of that release's own times in the run

# These run under both trees, so they use only what that release had.
ADD = """
from gspviz.compute.workspace import Library
print(Library(Path(sys.argv[1])).add(gspviz.load(sys.argv[2])).id)
"""
FIT = """
recording, times = gspviz.load(sys.argv[1]), []
for _ in range(6):
    start = time.perf_counter()
    gspviz.fit(recording)
    times.append(time.perf_counter() - start)
print(np.median(times[1:]))
"""
VERDICT = """
recording = gspviz.load(sys.argv[1])
for each in (recording.select(neurons=np.arange(40)), recording):  # the first is to compile
    start = time.perf_counter()
    found = gspviz.verdict(gspviz.cross_validate(each), gspviz.shift_null(each))
print(time.perf_counter() - start, found.finding)
"""
WIDE = """
recording = gspviz.Recording(bits=np.load(sys.argv[1]), n_samples=int(sys.argv[2]))
gspviz.fit(recording.select(neurons=np.arange(min(3000, recording.n_neurons))))
start = time.perf_counter()
model = gspviz.fit(recording)
print(time.perf_counter() - start)
np.savez(sys.argv[3], edges=model.edges, numbers=np.concatenate([model.h, model.J]))
"""
SHARED_INPUT = """
recording = gspviz.Recording(bits=np.load(sys.argv[1]), n_samples=int(sys.argv[2]))
gspviz.shared_input(gspviz.simulate(20, 2000))  # to compile
start = time.perf_counter()
gspviz.shared_input(recording)
print(time.perf_counter() - start)
"""
# Two frames later, since the canvases are painted after the script that fills them has ended.
DRAWN = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  for (;;) {
    const cards = [...document.querySelectorAll('#page [data-panel]')].map((c) => c.dataset);
    const plots = cards.filter(({kind}) => kind === 'plot');
    const stopped = plots.find(({state}) => ['failed', 'empty'].includes(state));
    if (stopped) throw new Error(`${stopped.panel} is ${stopped.state}`);
    if (performance.now() > 600000) throw new Error('the page was never drawn');
    if (plots.length && plots.every(({state, drawn}) => state === 'done' && drawn)) break;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  await frame();
  await frame();
  return performance.now() / 1000;
}"""


@dataclass(frozen=True)
class Tree:
    """One version's sources, and a folder for its library and compiled code."""

    sources: Path
    folder: Path

    def env(self, compiled="compiled"):
        return {"PYTHONPATH": str(self.sources), "NUMBA_CACHE_DIR": str(self.folder / compiled)}

    def python(self, *words, compiled="compiled"):
        command = [sys.executable, *map(str, words)]
        env = os.environ | self.env(compiled)
        return subprocess.check_output(command, cwd=self.sources, env=env, text=True).split()

    def script(self, code, *arguments):
        start = "import sys, time, gspviz, numpy as np\nfrom pathlib import Path\n"
        start += "assert Path(gspviz.__file__).parent.parent.samefile('.')\n"
        return self.python("-c", start + code, *arguments)


@cache
def scratch():
    """Removed when the benchmark ends."""
    return tempfile.TemporaryDirectory()


@cache
def trees():
    """That release, and then the checkout."""
    folder = Path(scratch().name)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"This needs a clone that holds commit {RELEASE}: try git fetch --unshallow.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "release", filter="data")
    both = Tree(folder / "release", folder / "then"), Tree(ROOT, folder / "now")
    for tree in both:
        tree.folder.mkdir()
        for package in ("gspviz", "components"):  # as pip does
            compileall.compile_dir(tree.sources / package, quiet=1)
    return both


def few_neurons():
    return int(os.environ.get("GSPVIZ_BENCH_NEURONS") or 0) or None


@cache
def recording_file(condition="responding"):
    if not few_neurons():
        return REAL_DATA / f"v1_{condition}.mat"
    path = Path(scratch().name, f"{condition}.npy")
    np.save(path, v1(condition).to_array()[: few_neurons()])
    return path


def in_turn(measure, sides, turns=TURNS):
    """A row for each side. They alternate, so that a drift in the machine's speed hits both."""
    return np.array([[measure(side) for side in sides] for _ in range(turns)]).swapaxes(0, 1)


def ratio(what, then, now, at_most=None):
    at_most = at_most or 1 + NOISE + np.ptp(then) / np.median(then)
    then, now = np.median(then), np.median(now)
    return [
        Figure(f"{what}, at {RELEASE}", then, "s"),
        Figure(f"{what}, now", now, "s"),
        Figure(f"{what}, ratio", now / then, "×", at_most=at_most),
    ]


@contextmanager
def dashboards(path):
    """Chromium with no GPU, and `path` on each tree's server, with every result cached."""
    with ExitStack() as stack:
        browser = launch(stack.enter_context(sync_playwright()), "--disable-gpu")
        stack.callback(browser.close)
        urls = []
        for tree in trees():
            home = tree.folder / "home"
            a, b = (
                tree.script(ADD, home / "library", recording_file(condition))[0]
                for condition in ("responding", "spontaneous")
            )
            server = stack.enter_context(Server(home, env=tree.env(), cwd=tree.sources))
            urls.append(server.url + path.format(a=a, b=b))
            visit(browser, urls[-1])
            wait_until(lambda server=server: is_idle(server), 600)
        yield browser, urls


def is_idle(server):
    time.sleep(0.3)
    return not ask_panel(Client(server), "recordings", "/", {})["again"]


def visit(browser, url):
    """With nothing in the browser's cache: the seconds until drawn, and the megabytes fetched."""
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        page, fetched = context.new_page(), []
        page.on("requestfinished", lambda request: fetched.append(request))
        page.goto(url, wait_until="commit")
        taken = page.evaluate(DRAWN)
        page.wait_for_timeout(500)  # for whatever is fetched last
        sizes = [request.sizes() for request in list(fetched)]
        return taken, sum(s["responseBodySize"] + s["responseHeadersSize"] for s in sizes) / 1e6


def overview():
    with dashboards("/overview?rec={a}") as (browser, urls):
        visits = in_turn(lambda url: visit(browser, url), urls)
    times, sizes = visits[..., 0], np.median(visits[..., 1], axis=1)
    return [
        *ratio("Cached V1 Overview until drawn", *times),
        Figure(f"A first visit to Overview, at {RELEASE}", sizes[0], "MB"),
        Figure("A first visit to Overview, now", sizes[1], "MB", at_most=4),
    ]


def networks():
    with dashboards("/compare?a={a}&b={b}&tab=networks") as (browser, urls):
        times = in_turn(lambda url: visit(browser, url)[0], urls)
    return ratio("Compare's cached networks until drawn", *times)


def verdict():
    runs = in_turn(lambda tree: tree.script(VERDICT, recording_file())[:2], trees(), 2)
    found_then, found_now = runs[:, 0, 1]
    return [
        *ratio("Time to a verdict on V1", *runs[..., 0].astype(float)),
        Figure(f"Its finding, {found_now}, is the same", found_now == found_then, "", at_least=1),
    ]


def first_fit():
    def with_nothing_compiled(tree):
        empty = tempfile.mkdtemp(dir=tree.folder)
        return seconds(lambda: tree.python("-m", "gspviz", "fit", path, compiled=empty))

    path = recording_file()
    return ratio("The first `gspviz fit`", *in_turn(with_nothing_compiled, trees(), 2))


def saved_bits(recording):
    np.save(path := Path(scratch().name, "bits.npy"), recording.bits)
    return path, recording.n_samples


def wide():
    """The exact search of three copies of V1, which must also find what it did."""
    recording = widened(3 * (few_neurons() or 11_445) / 11_445)
    given = saved_bits(recording)
    times = in_turn(lambda t: float(t.script(WIDE, *given, t.folder / "wide.npz")[0]), trees(), 2)
    then, now = (dict(np.load(tree.folder / "wide.npz")) for tree in trees())
    differing = (then["edges"] != now["edges"]).any(axis=1).sum()
    gap = np.abs(then["numbers"] - now["numbers"]).max()
    return [
        *ratio(f"{recording.n_neurons:,} neurons (simulated)", *times),
        Figure("Its edges that differ", differing, "", at_most=0),
        Figure("Its largest difference in h or J", gap, "nats", at_most=1e-9),
    ]


def fit():
    times = in_turn(lambda tree: float(tree.script(FIT, recording_file())[0]), trees())
    return ratio("V1's fit", *times)


def long_recordings():
    """The second is simulated. That release takes a minute and a half over the two."""
    for recording in (gspviz.load(REAL_DATA / "units.nwb"), lengthened(100_000, 1000)):
        given = saved_bits(recording)
        times = [float(tree.script(SHARED_INPUT, *given)[0]) for tree in trees()]
        what = f"`shared_input` on {recording.n_neurons:,} × {recording.n_samples:,}"
        yield from ratio(what, *times, at_most=0.33)


PARTS = (overview, networks, verdict, first_fit, wide, fit, long_recordings)


def run():
    return [figure for part in PARTS for figure in part()]
