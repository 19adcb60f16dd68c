"""Open the dashboard."""

import argparse
import os
import re
import secrets
import socket
import sys
import threading
import webbrowser
from pathlib import Path

from gspviz.commands.locations import add_workspace_arguments
from gspviz.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8050, help="default: 8050; 0 takes a free one")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on (default: 127.0.0.1); any other needs the access token",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another name by which browsers reach this server; turns the access token on",
    )
    parser.add_argument(
        "--base-url",
        default="/",
        metavar="URL",
        help="where a proxy shows the dashboard: a path such as /node/n1/8050/, or a whole "
        "address such as https://lab.example/gspviz/; {port} stands for the port",
    )
    parser.add_argument(
        "--data-dir", metavar="DIR", help="let the page open files under this folder"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    add_workspace_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from gspviz.components.serving.base_url import BaseUrl
    from gspviz.components.serving.guard import Access, is_loopback
    from gspviz.components.serving.server import listen, make_server
    from gspviz.compute.storage.addresses import announcing
    from gspviz.compute.workspace import Workspace
    from gspviz.files import home_folder

    data_dir = Path(arguments.data_dir).expanduser().resolve() if arguments.data_dir else None
    if data_dir is not None and not data_dir.is_dir():
        raise InputError(f"--data-dir {arguments.data_dir} is not a folder. Give one that exists.")
    home = home_folder(arguments.home)

    with listen(arguments.host, arguments.port) as listener:
        port = listener.getsockname()[1]
        base = BaseUrl.parse(arguments.base_url.replace("{port}", str(port)))
        reached_as = [arguments.host, base.host] if base.host else [arguments.host]
        token = _token(
            is_shared=bool(arguments.allow_host) or not all(map(is_loopback, reached_as))
        )
        names = {socket.gethostname(), *reached_as, *arguments.allow_host}
        access = Access(token, frozenset(name.lower() for name in names))
        direct = _origin(arguments.host, port)
        url = f"{base.origin or direct}{base.prefix}/" + (f"?token={token}" if token else "")

        with Workspace(
            home, data_dir=data_dir, cache_limit=arguments.cache_size, scheduler=arguments.scheduler
        ) as workspace:
            server = make_server(listener, workspace, access, base)
            lines = [f"gspviz is at {url}", f"Library: {home}", "Press Ctrl-C to stop."]
            if base.origin:
                lines.insert(1, f"The proxy must pass requests to {direct}/")
            with announcing(home, url):
                print("\n".join(lines), file=sys.stderr, flush=True)
                if not arguments.no_browser:
                    threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
                server.run()


def _token(is_shared: bool) -> str | None:
    chosen = os.environ.get("GSPVIZ_TOKEN")
    if chosen and not re.fullmatch(r"[\w.~-]{16,}", chosen, re.ASCII):
        raise InputError(
            "GSPVIZ_TOKEN must be 16 or more letters, digits, dots, dashes or underscores."
        )
    return chosen or (secrets.token_urlsafe(24) if is_shared else None)


def _origin(host: str, port: int) -> str:
    name = socket.gethostname() if host in ("0.0.0.0", "::", "") else host
    return f"http://{f'[{name}]' if ':' in name else name}:{port}"
