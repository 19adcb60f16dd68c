"""Test whether conditions differ: files of the same neurons, or parts of one file."""

import argparse
import json
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gspviz.commands.reading import add_reading_arguments, read_recording
from gspviz.errors import InputError
from gspviz.networks import SEARCHED
from gspviz.recordings.importing.options import in_flags

if TYPE_CHECKING:
    from gspviz.recordings.recording import Recording

_EDGES_LISTED = 5
_ROWS = {
    "neurons": ("Neurons fitted", ",d"),
    "samples": ("Samples", ",d"),
    "edges": ("Edges", ",d"),
    "saturated_edges": ("Saturated edges", ",d"),
    "independent_entropy_bits": ("Independent entropy (bits)", ".6g"),
    "information_bits": ("Information (bits)", ".4g"),
    "information_per_neuron_bits": ("  per neuron", ".3g"),
    "random_information_per_neuron_bits": ("  per neuron, random network", ".3g"),
    "held_out_per_neuron_bits": ("  per neuron, held out", ".3g"),
    "transfer_share": ("  share on the other's network", ".1%"),
    "mean_entropy_drop_bits": ("Mean entropy drop (bits)", ".3g"),
    "mean_square_coupling": ("Mean J^2 (nats^2)", ".4g"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", metavar="A", nargs="?", help="a recording")
    add("b", metavar="B", nargs="?", help="another; leave it out to split A")
    add("more", metavar="C", nargs="*", default=[], help="further conditions")
    add("--conditions", nargs="+", metavar="LABEL", help="the label of A's samples, of B's, ...")
    add("--all-conditions", action="store_true", help="compare every label of A at once")
    add(
        "--merge",
        action="append",
        default=[],
        metavar="NAME=LABEL,LABEL",
        help="treat these labels as one condition; may be repeated",
    )
    add(
        "--ranges",
        nargs=2,
        metavar="START:STOP",
        help="A's time range, then B's: seconds if times are known, else samples",
    )
    add("--raw-rates", action="store_true", help="test without allowing for the neurons' rates")
    add(
        "--block-length",
        type=int,
        metavar="SAMPLES",
        help="the test's shortest block, in place of trials and the autocorrelation time",
    )
    add(
        "--equal-samples",
        action="store_true",
        help="cut the longer condition for the separate searches too; the test always does",
    )
    add(
        "--match",
        choices=("auto", "row", "none"),
        default="auto",
        help="match neurons by name and else by row (auto), by row, or not at all",
    )
    add("--network", choices=SEARCHED, default="greedy", help="the search")
    add("--pseudocount", choices=("paper", "uniform"), default="paper", help="as for `gspviz fit`")
    add("--min-distance", type=float, default=0.0, metavar="D", help="as for `gspviz fit`")
    add("--seed", type=int, default=0, help="for the permutations and the random network")
    add("--noise-ceiling", action="store_true", help="also compare halves of each condition")
    add("--held-out", action="store_true", help="also cross-validate both conditions")
    add("--json", action="store_true", help="print one JSON object")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from gspviz.analysis.conditions.comparison_report import comparison_report
    from gspviz.analysis.conditions.difference import difference
    from gspviz.analysis.conditions.difference_report import difference_report
    from gspviz.analysis.conditions.measurement import Measurement, imbalance
    from gspviz.recordings.conditions import first_samples
    from gspviz.recordings.importing.summary import printable

    if arguments.seed < 0:
        raise InputError(f"--seed must be 0 or more, not {arguments.seed}.")
    conditions = _conditions(arguments)
    a, b, *more = conditions
    if arguments.block_length is not None and arguments.block_length < 1:
        raise InputError("--block-length must be a whole number of 1 or more.")
    if arguments.equal_samples:
        a, b = first_samples(a, b.n_samples), first_samples(b, a.n_samples)
    settings = {
        name: getattr(arguments, name)
        for name in ("match", "network", "pseudocount", "seed", "min_distance")
    }
    report: dict[str, Any] = {"difference": None, "outcome": None}
    if not more:
        checks = {"with_ceiling": arguments.noise_ceiling, "with_held_out": arguments.held_out}
        report |= comparison_report(a, b, **checks, **settings)
        print(report["matching"], file=sys.stderr)
        named = {"A": [Measurement.of(a, a.varying)], "B": [Measurement.of(b, b.varying)]}
        report |= {"sentence": report["matching"], "warnings": imbalance(named)}
    elif arguments.noise_ceiling or arguments.held_out:
        raise InputError("--noise-ceiling and --held-out are for two conditions. Choose two.")
    if more or report["matched_by"]:
        found = difference(
            *conditions,
            match_rates=not arguments.raw_rates,
            block_length=arguments.block_length,
            **settings,
        )
        report |= found.to_dict() | {"difference": difference_report(found)}
    on_reading = [said for each in conditions for said in each.provenance.get("warnings", ())]
    for warning in map(in_flags, report["warnings"]):
        if not any(warning.endswith(in_flags(said)) for said in on_reading):  # printed already
            print(printable(f"Warning: {warning}"), file=sys.stderr)
    if arguments.json:
        print(json.dumps(report, allow_nan=False))
    else:
        test = [_test_as_text(report["difference"])] if report["difference"] else []
        print(*test, *([] if more else [_as_text(report)]), sep="\n\n")


def _conditions(arguments: argparse.Namespace) -> list["Recording"]:
    from gspviz.recordings.conditions import (
        condition,
        condition_labels,
        label_groups,
        merged,
        time_range,
    )

    ranges = [time_range(text) for text in arguments.ranges or ()]
    paths = [path for path in (arguments.a, arguments.b, *arguments.more) if path is not None]
    labels = list(arguments.conditions or ())
    # --conditions takes every word that follows it, which may end with the files.
    while len(labels) > 2 and (not paths or Path(labels[-1]).is_file()):
        paths.insert(int(arguments.a is not None), labels.pop())
    if not paths:
        raise InputError("Give a recording with several conditions, or one file for each.")
    recordings = [read_recording(path, arguments) for path in paths]
    known = dict.fromkeys(label for each in recordings for label in condition_labels(each))
    groups = label_groups(";".join(arguments.merge), list(known))
    recordings = [merged(each, groups) for each in recordings]
    if arguments.all_conditions and (labels or len(paths) > 1):
        raise InputError("--all-conditions takes every label of one file. Leave out the rest.")
    if len(paths) == 1 and not labels and (arguments.all_conditions or not ranges):
        labels = _own_labels(recordings[0], arguments.all_conditions)

    n = len(paths) if len(paths) > 1 else max(len(labels), 2)
    for flag, given in (("--conditions", labels), ("--ranges", ranges)):
        if given and len(given) != n:
            raise InputError(f"{flag} names {len(given)} of {n} conditions. Give one for each.")
    return [
        condition(
            recordings[k % len(recordings)],
            label=labels[k] if labels else None,
            start=start,
            stop=stop,
        )
        for k, (start, stop) in enumerate(ranges or [(None, None)] * n)
    ]


def _own_labels(recording: "Recording", all_of_them: bool) -> list[str]:
    from gspviz.recordings.conditions import condition_labels
    from gspviz.recordings.importing.choices import listed
    from gspviz.recordings.importing.companions import UNLABELLED

    known = condition_labels(recording)
    labels = [label for label in known if label != UNLABELLED or len(known) == 2]
    if len(labels) > 2 and not all_of_them:
        raise InputError(
            f"{recording.name} has the conditions {listed(labels)}. Choose two with --conditions, "
            "or test them all with --all-conditions."
        )
    if len(labels) < 2:
        raise InputError(
            f"{recording.name} does not label two conditions. Give a second file, labels "
            "(--labels or --labels-file), or two time ranges (--ranges 0:600 600:)."
        )
    return labels


def _test_as_text(test: dict[str, Any]) -> str:
    def interval(found: dict[str, Any]) -> str:
        ends = "" if found["low"] is None else f" ({found['low']:.3g} to {found['high']:.3g})"
        return f"{found['value']:.3g}{ends}"

    each = test["conditions"]
    lines = [
        *textwrap.wrap(test["summary"], 88),
        "",
        "Information per neuron on the common network, in bits with 95% intervals",
        f"{'Samples':>11}{'Active':>9}{'Event':>7}  {'As it is':<32}Matched",
        *(
            f"{c['letter']:<2}{c['samples']:>9,}{c['rate']:>9.2%}{c['event_duration'] or 0:>7.2f}  "
            f"{interval(c['information_per_neuron_bits']):<32}"
            f"{interval(c['matched_information_per_neuron_bits']):<32}{c['name']}"
            for c in each
        ),
    ]
    if len(each) > 2 and test["can_tell"]:
        lines += ["", "Root mean square difference in correlation; the diagonal is drift"]
        lines.append("  " + "".join(f"{c['letter']:>7}" for c in each))
        for c, row in zip(each, test["distances"], strict=True):
            lines.append(f"{c['letter']:<2}" + "".join(f"{value:>7.3f}" for value in row))
    if changed := test["changed_edges"][:_EDGES_LISTED]:
        lines += ["", f"Surest changes ({len(changed)} of {len(test['changed_edges']):,})"]
        lines += [
            f"  {' - '.join(edge['names'])}: strongest in {edge['strongest_in']}, "
            f"score {edge['score']:.1f}, q = {edge['q_value']:.2g}"
            for edge in changed
        ]
    return "\n".join(lines)


def _as_text(report: dict[str, Any]) -> str:
    sides = report["a"], report["b"]
    lines = [f"A: {sides[0]['name']}", f"B: {sides[1]['name']}", ""]
    lines.append(f"{'Searched separately':<32}{'A':>12}{'B':>12}")
    for key, (title, style) in _ROWS.items():
        if any(side[key] is not None for side in sides):
            cells = ("-" if side[key] is None else format(side[key], style) for side in sides)
            lines.append(f"{title:<32}" + "".join(f"{cell:>12}" for cell in cells))
    lines.append("Mean J^2 rises as activity gets sparser, even if nothing else changes.")
    if report["overlap"] is not None:
        lines += [
            "",
            f"{report['shared_edges']:,} shared edges of {sides[0]['edges']:,}: an overlap of "
            f"{report['overlap']:.2%}, where chance gives {100 * report['chance_overlap']:.3g}%.",
        ]
    if (ceiling := report["noise_ceiling"]) is not None:
        lines.append(
            f"Halves of {ceiling['samples']:,} samples overlap by {ceiling['within_a']:.2%} within "
            f"A, {ceiling['within_b']:.2%} within B and {ceiling['across']:.2%} across."
        )
    return "\n".join(lines)
