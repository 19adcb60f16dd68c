"""Fit many recordings into the dashboard's library, write one summary table, and compare groups."""

import argparse
import json
import sys
from pathlib import Path

from gspviz.commands.locations import add_workspace_arguments
from gspviz.commands.reading import add_reading_arguments, reading_options
from gspviz.commands.settings import add_fit_arguments
from gspviz.commands.terminal import show_status
from gspviz.errors import InputError
from gspviz.recordings.importing.options import in_flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="recordings, or folders of them")
    parser.add_argument(
        "--group",
        action="append",
        nargs="+",
        default=[],
        metavar=("NAME", "PATH"),
        help="a group of animals, one recording each; repeat it to test groups against the first",
    )
    add_fit_arguments(parser)
    parser.add_argument(
        "--validate",
        action="store_true",
        help="add held-out scores, the null, edge stability, the shared-input check and a verdict",
    )
    parser.add_argument(
        "--out",
        default="gspviz-summary.csv",
        metavar="FILE",
        help="the summary table, or a folder for it (default: gspviz-summary.csv)",
    )
    parser.add_argument("--json", action="store_true", help="also print the table as JSON")
    add_workspace_arguments(parser)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from gspviz.analysis.exploring.tables import Table
    from gspviz.compute.study import Plan, Study
    from gspviz.compute.workspace import Workspace
    from gspviz.export.spreadsheet import table_csv
    from gspviz.files import home_folder, saving
    from gspviz.networks import NETWORKS
    from gspviz.recordings.importing.summary import printable

    if arguments.network not in NETWORKS:
        raise InputError(
            f"Unknown network {arguments.network!r}. Use one of {', '.join(NETWORKS)}."
        )
    paths = {"": [Path(path) for path in arguments.paths]}
    for name, *given in arguments.group:
        if not given or not name.strip():
            raise InputError("--group needs a name and then its files, as in --group WT wt/*.mat.")
        paths.setdefault(name, []).extend(map(Path, given))
    if len(paths) == 2 or not any(paths.values()):
        raise InputError("Give recordings, folders of them, or --group twice or more.")
    out = Path(arguments.out)
    out = out if out.suffix.lower() == ".csv" else out / "gspviz-summary.csv"
    by_animal, groups = out.with_stem(f"{out.stem}-animals"), None
    out.parent.mkdir(parents=True, exist_ok=True)
    plan = Plan(
        arguments.network, arguments.pseudocount, arguments.validate, reading_options(arguments)
    )

    with Workspace(
        home_folder(arguments.home),
        cache_limit=arguments.cache_size,
        scheduler=arguments.scheduler,
        warm=False,
        spares=0,
    ) as workspace:
        study = Study(workspace, paths, plan, [out, by_animal])
        try:
            for done, row in enumerate(study.run(show_status), 1):
                show_status("")
                outcome = row["error"] or f"{row['information_bits']:.4g} bits ({row['status']})"
                print(f"[{done}/{len(study.rows)}] {row['file']}: {outcome}", file=sys.stderr)
                if "read" in row:
                    print(f"    Read {row['read']}", file=sys.stderr)
                if row.get("warnings"):
                    print(f"    warning: {printable(row['warnings'])}", file=sys.stderr)
                if "verdict" in row:
                    print(f"    {row['verdict']}", file=sys.stderr)
        finally:  # even when interrupted, keep what is known
            with saving(out) as file:
                file.write(table_csv(study.table()))
        if arguments.group:
            groups = study.compare_groups(show_status)
            show_status("")
            with saving(by_animal) as file:
                file.write(
                    table_csv(Table({k: v.to_numpy() for k, v in groups.to_frame().items()}))
                )

    failed = sum(row["status"] == "failed" for row in study.rows)
    print(f"{len(study.rows) - failed} fitted, {failed} failed. Summary: {out}", file=sys.stderr)
    if groups is not None:
        for line in (
            *(f"Warning: {in_flags(w)}" for w in groups.warnings),
            f"Animals: {by_animal}",
        ):
            print(printable(line), file=sys.stderr)
        report = groups.to_dict() | {"recordings": study.as_json()}
        print(json.dumps(report) if arguments.json else printable(groups.sentence))
    elif arguments.json:
        print(json.dumps(study.as_json()))
    return 2 if failed else 0
