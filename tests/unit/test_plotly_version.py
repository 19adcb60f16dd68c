"""What depends on Plotly's insides is in two modules, which fit the version installed."""

import re

from gspviz.components.serving.plotly_bundle import plotly_script
from gspviz.components.serving.static import ASSETS, PLOTLY_JS

INTERNALS = ASSETS / "plots" / "plotly_internals.js"
PRIVATE = re.compile(r"(?<=\.)_[a-zA-Z]\w+|\b_offset|\b_length|\b[dlpc]2[dlpc]\b|gl-container")


def test_only_one_script_reads_private_fields():
    reading = [p for p in ASSETS.rglob("*.js") if PRIVATE.search(p.read_text(encoding="utf-8"))]
    assert reading == [INTERNALS]


def test_the_installed_plotly_still_has_the_private_fields_that_are_read():
    bundle = PLOTLY_JS.read_text(encoding="utf-8")
    names = set(PRIVATE.findall(INTERNALS.read_text(encoding="utf-8")))
    gone = [name for name in names if name not in bundle]
    assert names and not gone, f"Plotly has dropped {gone}. Mend {INTERNALS.name}."


def test_the_served_bundle_differs_only_in_the_brackets_of_its_factory():
    served, original = plotly_script(), PLOTLY_JS.read_bytes()
    assert served != original, "Plotly's bundle has a new shape. Mend serving/plotly_bundle.py."
    undone = served.replace(b"(function () {", b"() => {", 1).rstrip()
    assert undone.removesuffix(b")));") == original.rstrip().removesuffix(b"));")
