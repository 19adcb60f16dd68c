"""Plotly's bundle as it is served. This is the only code that depends on the bundle's text."""

import re
from functools import cache

from gspviz.components.serving.static import PLOTLY_JS

_FACTORY = re.compile(rb"(.{0,1000}\? self : this, )\(\) => (\{.*\})(\)\);\s*)", re.DOTALL)


@cache
def plotly_script() -> bytes:
    """The bundle, with the function that holds all of it put in brackets.

    Browsers take that as a sign to compile it while it downloads. Otherwise they parse its 5 MB
    again while the page waits, and loading it takes half as long again. A bundle of another shape
    is served as it is, and ``tests/unit/test_plotly_version.py`` then fails.
    """
    bundle = PLOTLY_JS.read_bytes()
    found = _FACTORY.fullmatch(bundle)
    return b"%s(function () %s)%s" % found.groups() if found else bundle
