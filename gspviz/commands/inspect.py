"""Show what a file holds and how it would be read."""

import argparse
import json
import sys
from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from gspviz.commands.reading import add_reading_arguments, reading_options
from gspviz.commands.terminal import quoted
from gspviz.errors import InputError
from gspviz.recordings.importing.options import OPTIONS, in_flags

if TYPE_CHECKING:
    from gspviz.recordings.importing.preview import Preview

_MOST_LISTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="a file, folder or zip")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--save-recipe", metavar="FILE", help="save this reading, for --recipe")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from gspviz.recordings.importing.preview import preview
    from gspviz.recordings.importing.recipes import save_recipe
    from gspviz.recordings.importing.summary import n_trials, printable

    found = preview(arguments.path, **reading_options(arguments))
    recording = found.recording
    contents = [
        {"name": item.name, "shape": item.shape, "kind": item.kind, "role": item.role or None}
        for item in found.items
    ]
    if recording is None:
        print(*map(printable, _contents(found)), sep="\n", end="", file=sys.stderr)
        raise InputError(found.problem)
    if arguments.save_recipe:
        save_recipe(recording, arguments.save_recipe)
    labels = [] if recording.labels is None else recording.labels.tolist()
    active = int(recording.counts.sum())
    summary = {
        **{key: recording.provenance[key] for key in ("file", "sha256", "format")},
        "neurons": recording.n_neurons,
        "samples": recording.n_samples,
        "active": active,
        "active_share": active / (recording.n_neurons * recording.n_samples),
        "constant_neurons": recording.n_neurons - len(recording.varying),
        "has_names": recording.ids is not None,
        "has_positions": recording.positions is not None,
        "attributes": list(recording.attributes),
        "trials": n_trials(recording),
        "conditions": dict(sorted(Counter(labels).items())),
        "contents": contents,
        "choices": [asdict(choice) for choice in found.choices],
        "warnings": list(map(in_flags, found.warnings)),
    }
    print(json.dumps(summary, indent=2) if arguments.json else _text(summary, _contents(found)))
    for warning in summary["warnings"]:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _contents(found: "Preview") -> list[str]:
    """A line for each array in use, and for the first of the others."""
    items = [item for at, item in enumerate(found.items) if item.role or at < _MOST_LISTED]
    name = max((len(item.name) for item in items), default=0)
    size = max((len(item.size) for item in items), default=0)
    roles = [in_flags(f"`{item.role}=`") if item.role else "-" for item in items]
    lines = [
        f"  {item.name:<{name}}  {item.size:<{size}}  {role}"
        for item, role in zip(items, roles, strict=True)
    ]
    more = len(found.items) - len(lines) + found.n_unlisted
    return ["It holds:", *lines, *[f"  and {more:,} more"] * bool(more), ""] if lines else []


def _text(summary: dict[str, Any], contents: list[str]) -> str:
    from gspviz.recordings.importing.choices import listed
    from gspviz.recordings.importing.summary import printable

    lines = [
        f"{summary['file']} ({summary['format']})",
        f"{summary['neurons']:,} neurons × {summary['samples']:,} samples, "
        f"{100 * summary['active_share']:.3g}% active",
        f"Positions: {'yes' if summary['has_positions'] else 'none'}",
        f"Attributes: {listed(summary['attributes']) or 'none'}",
        f"Trials: {summary['trials'] or 'none'}",
        "Conditions: "
        + (listed(f"{name} ({n:,})" for name, n in summary["conditions"].items()) or "none"),
        "",
        *contents,
        "Read as if you had given:",
    ]
    unset = []
    for choice in summary["choices"]:
        flag, value = OPTIONS[choice["option"]].flag, choice["value"]
        if value is None:
            unset.append(flag)
            continue
        shown = f"{value:.10g}" if isinstance(value, float) else quoted(value)
        others = listed((other for other in choice["alternatives"] if other != value), 6)
        setting = f"{flag} {shown}"
        lines.append(f"  {setting:<26}  {choice['reason']}" + (f" [or {others}]" if others else ""))
    if unset:
        lines.append(f"Not set: {', '.join(unset)}")
    return "\n".join(map(printable, lines))
