"""The routes behind ``assets/core/upload.js``: announce the files, send them in pieces, finish.

Pieces keep what the server spools small, and let a limit be refused before a byte is sent.
"""

from collections.abc import Callable
from typing import Any

from flask import Flask, Response, jsonify, request

from gspviz.compute.storage.uploads import Uploads
from gspviz.errors import InputError
from gspviz.files import describe_os_error

_MOST_LISTING_BYTES = 32 << 20


def register_uploads(server: Flask, uploads: Uploads) -> None:
    uploads.sweep()

    def answer(step: Callable[[], Any], upload_id: str | None = None) -> Response:
        """A refusal is an answer like any other, and leaves nothing of an unfinished upload."""
        try:
            return jsonify(step() or {})
        except InputError as error:
            message = str(error)
        except OSError as error:
            message = describe_os_error(error)
        if upload_id is not None:
            uploads.abandon(upload_id)
        return jsonify(error=message)

    @server.post("/uploads")
    def begin_upload() -> Response:
        def begin() -> dict[str, Any]:
            upload_id, wanted = uploads.begin(_listing())
            return {"id": upload_id, "wanted": wanted}

        return answer(begin)

    @server.put("/uploads/<upload_id>/<int:number>/<int:offset>")
    def receive_piece(upload_id: str, number: int, offset: int) -> Response:
        return answer(lambda: uploads.receive(upload_id, number, offset, request.stream), upload_id)

    @server.post("/uploads/<upload_id>")
    def finish_upload(upload_id: str) -> Response:
        return answer(lambda: uploads.finish(upload_id), upload_id)

    @server.delete("/uploads/<upload_id>")
    def abandon_upload(upload_id: str) -> Response:
        return answer(lambda: uploads.abandon(upload_id))


def _listing() -> list[tuple[str, int]]:
    small = (request.content_length or 0) <= _MOST_LISTING_BYTES
    match request.get_json(silent=True) if small else None:
        case [*files] if all(map(_is_file, files)):
            return [(name, size) for name, size in files]
    raise InputError("The list of files could not be read. Choose fewer files, and try again.")


def _is_file(entry: object) -> bool:
    match entry:
        case [str(), int(size)]:
            return size >= 0
    return False
