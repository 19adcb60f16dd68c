"""Hooks for MkDocs, so that neither the contents nor the public names are listed a second time."""

import re
from pathlib import Path
from typing import Any

from gspviz.components.manual import with_reference


def on_config(config: Any) -> None:
    index = Path(config.docs_dir, "index.md").read_text(encoding="utf-8")
    contents = re.findall(r"^\| \[(.+?)\]\((\S+?\.md)\)", index, re.M)
    config.nav = [{"Contents": "index.md"}, *({title: page} for title, page in contents)]


def on_page_markdown(markdown: str, **_: Any) -> str:
    return with_reference(markdown)
