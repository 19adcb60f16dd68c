"""The API reference, from the docstrings of the public names. Each links to those it mentions."""

import inspect
import re
from collections.abc import Iterator
from functools import cache
from textwrap import dedent
from typing import Any

import gspviz

_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises|Examples):\n", re.M)
_COLUMNS = {"Args": "argument", "Attributes": "attribute", "Raises": "raises"}


@cache
def _public() -> dict[str, dict[str, Any]]:
    """Each part of the reference, with its entries by name."""
    top = {name: getattr(gspviz, name) for name in vars(gspviz)["__all__"]}
    classes = {name: each for name, each in top.items() if inspect.isclass(each)}
    return {
        "Functions": {k: each for k, each in top.items() if callable(each) and k not in classes},
        "Classes": classes,
        "Figures": {f"figures.{k}": getattr(gspviz.figures, k) for k in gspviz.figures.__all__},
    }


def reference() -> str:
    """As Markdown, for the dashboard's manual and the built site alike."""
    parts = []
    for title, entries in _public().items():
        index = " · ".join(_link(name, name.removeprefix("figures.")) for name in entries)
        parts.append(f"## {title}\n\n{index}")
    for title, entries in _public().items():
        parts.append(f"## {title} in detail")
        parts += [text for name, each in entries.items() for text in _entry(name, each, "###")]
    return "\n\n".join(parts)


def _entry(name: str, thing: Any, level: str) -> Iterator[str]:
    yield f"{level} gspviz.{name} {{#{name}}}".replace("_", r"\_", name.count("_"))
    if not inspect.isclass(thing):
        yield f"```python\n{name.rpartition('.')[2]}{_signature(thing)}\n```"
    summary, *sections = _SECTION.split(inspect.getdoc(thing) or "")
    yield _prose(summary, name)
    for title, body in zip(sections[::2], map(dedent, sections[1::2]), strict=True):
        if title == "Examples":
            yield f"```pycon\n{body.strip()}\n```"
        elif title == "Returns":
            yield f"**Returns:** {_prose(body, name)}"
        else:
            yield _table(_COLUMNS[title], re.findall(r"^(\S+): (.+(?:\n .+)*)", body, re.M), name)
    if inspect.isclass(thing):
        yield from _members(name, thing)


def _members(name: str, kind: type) -> Iterator[str]:
    if issubclass(kind, gspviz.Result) and kind is not gspviz.Result:
        yield f"It has all that a {_link('Result', 'Result')} has."
    own = {key: getattr(kind, key) for key in vars(kind) if not key.startswith("_")}
    described = {key: each for key, each in own.items() if type(each).__doc__ != each.__doc__}
    methods = {k: v for k, v in described.items() if inspect.isfunction(v) or inspect.ismethod(v)}
    properties = [(k, v.__doc__) for k, v in described.items() if k not in methods and v.__doc__]
    if properties:
        yield _table("property", properties, name)
    for key, method in methods.items():
        yield from _entry(f"{name}.{key}", method, "####")


def _signature(function: Any) -> str:
    """Names and defaults. The types are in the text."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def _table(heading: str, rows: list[tuple[str, str]], entry: str) -> str:
    cells = ((name, " ".join(_prose(text, entry).split())) for name, text in rows)
    return "\n".join([f"| {heading} | |", "|---|---|", *(f"| `{a}` | {b} |" for a, b in cells)])


def _prose(text: str, entry: str) -> str:
    known = {name for entries in _public().values() for name in entries} - {entry}

    def rewritten(found: re.Match[str]) -> str:
        if found[2] is None:  # a sign of mathematics, which Markdown would act on
            return f"&#{ord(found[0])};"
        name = found[2].removeprefix("gspviz.")
        return _link(name, found[2]) if name in known else found[0]

    return re.sub(r"(`+)([^`]+)\1|[|*_<\[]", rewritten, text.strip())


def _link(name: str, label: str) -> str:
    return f"[`{label}`](#{name})"
