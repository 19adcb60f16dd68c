"""Find who fires first: putative links between units, from their spike times."""

import argparse
import json
import sys
from pathlib import Path

from gspviz.commands.reading import add_reading_arguments, read_recording
from gspviz.commands.settings import add_fit_arguments
from gspviz.commands.terminal import showing_progress
from gspviz.errors import InputError

_LISTED_AT_MOST = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="spike times: a file or a folder")
    add_fit_arguments(parser, ", whose edges are set against the links")
    parser.add_argument("--out", metavar="FILE", help="save every link here, as CSV")
    parser.add_argument("--json", action="store_true", help="print every pair, as JSON")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from gspviz.analysis.timing.links import link_table, require_spikes, timing
    from gspviz.export.spreadsheet import table_csv
    from gspviz.files import saving
    from gspviz.fitting import fit
    from gspviz.recordings.importing.summary import printable

    if arguments.out and Path(arguments.out).resolve() == Path(arguments.path).resolve():
        raise InputError(f"--out would overwrite {arguments.path}. Give another file.")
    with showing_progress():
        recording = read_recording(arguments.path, arguments)
        require_spikes(recording)
        found = timing(
            recording, fit(recording, arguments.network, pseudocount=arguments.pseudocount)
        )
    table = link_table(found)
    if arguments.out:
        with saving(arguments.out) as file:
            file.write(table_csv(table, [found.sentence, *found.warnings]))
    print(json.dumps(found.to_dict()) if arguments.json else found.sentence)
    for row in range(0 if arguments.json else min(len(table), _LISTED_AT_MOST)):
        source, target, effect, lag, _, q, is_edge = (each[row] for each in table.columns.values())
        line = f"  {source} → {target}: {effect} at {lag} ms, q = {q:.1g}"
        print(printable(line + ("" if is_edge else " (not in the network)")))
    if not arguments.json and len(table) > _LISTED_AT_MOST:
        print(f"  and {len(table) - _LISTED_AT_MOST:,} more; --out saves them all.")
    for warning in found.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
