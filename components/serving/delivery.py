"""How files and answers travel: with the right type, compressed, and cached where that is safe."""

import gzip
import re
from functools import lru_cache
from pathlib import PurePosixPath

import brotli  # type: ignore[import-untyped]
from flask import Flask, Response, request

from gspviz.components.serving.plotly_bundle import plotly_script

# Python asks the Windows registry, where other programs may have called scripts plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FILES = ("/assets/", "/_dash-component-suites/", "/plotly.min.js")
_TEXT = re.compile(r"text/|application/json|image/svg")
_FEWEST_BYTES = 1000  # less than this fits in one packet anyway
_YEAR = 365 * 24 * 3600


def register_delivery(server: Flask) -> None:
    @server.after_request
    def deliver(response: Response) -> Response:
        is_file = request.path.startswith(_FILES)
        if is_file and response.status_code in (200, 304):
            if known := _TYPES.get(PurePosixPath(request.path).suffix):
                response.mimetype = known
            if "m" in request.args:  # its URL changes when it does
                response.headers["Cache-Control"] = f"private, max-age={_YEAR}, immutable"
        if response.status_code == 200 and _TEXT.match(response.mimetype or ""):
            response.vary.add("Accept-Encoding")
            # Browsers offer Brotli, which is both smaller and quicker, over TLS and on loopback.
            way = request.accept_encodings.best_match(["br", "gzip"])
            if way and (response.content_length or 0) > _FEWEST_BYTES:
                _compress(response, way, is_file)
        return response


def pack_ahead() -> None:
    """Compress the largest file before the first visitor asks for it."""
    _packed_file(plotly_script(), "br")


def _compress(response: Response, way: str, is_file: bool) -> None:
    """A file is packed well, and once. An answer is packed quickly, since someone waits for it."""
    response.direct_passthrough = False
    content = response.get_data()
    response.set_data((_packed_file if is_file else _packed_answer)(content, way))
    response.content_encoding = way
    response.headers.remove("Accept-Ranges")
    if tag := response.get_etag()[0]:
        response.set_etag(tag, weak=True)


def _packed_answer(content: bytes, way: str) -> bytes:
    return brotli.compress(content, quality=2) if way == "br" else gzip.compress(content, 4)


@lru_cache(maxsize=256)
def _packed_file(content: bytes, way: str) -> bytes:
    return brotli.compress(content, quality=5) if way == "br" else gzip.compress(content, 6)
