"""Fit one recording, and print or save the model."""

import argparse
import json
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from gspviz.commands.reading import add_reading_arguments, read_recording
from gspviz.commands.settings import add_fit_arguments
from gspviz.commands.terminal import showing_progress
from gspviz.errors import InputError

_MODELS = ("model.npz", "model.mat", "model.graphml")
_WRITTEN = (*_MODELS, "neurons.csv", "edges.csv", "triangles.csv", "contexts.csv", "summary.json")
_NAMED_CONTEXTS = ("population", "labels", "trial-time")
_LISTED_AT_MOST = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="a recording: a file or a folder")
    add_fit_arguments(parser, "; or a text file with one edge to a line")
    parser.add_argument(
        "--context",
        nargs="?",
        const="population",
        metavar="NAME",
        help="let the fields follow a context: population (found in the activity; the default), "
        "labels, trial-time, variables of the file such as x,y, or a .npy or text file with one "
        "value for each sample",
    )
    parser.add_argument(
        "--n-contexts", type=int, metavar="K", help="how many to find, or bins to cut"
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="test on held-out blocks whether the network survives the context",
    )
    parser.add_argument(
        "--evidence",
        action="store_true",
        help="give each edge q-values against chance and against shared input",
    )
    parser.add_argument(
        "--min-distance",
        type=float,
        default=0.0,
        metavar="D",
        help="never join neurons closer than this, in the unit of their positions",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="for the random network and contexts (default: 0)"
    )
    parser.add_argument("--out", metavar="DIR", help="save the model here, in every format")
    parser.add_argument("--spins", action="store_true", help="also save h and J for states ±1")
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="spread a shortlist search and the checks' repeats over this Dask cluster",
    )
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from gspviz.export.description import Export, summary

    if arguments.out and Path(arguments.out).is_file():
        raise InputError(f"--out {arguments.out} is a file. Give a folder.")
    if arguments.context is None and (arguments.check or arguments.n_contexts is not None):
        raise InputError("--check and --n-contexts need a context. Add --context.")
    inputs = arguments.path, arguments.network, arguments.context or ""
    for given in map(Path, inputs if arguments.out else ()):
        if given.name in _WRITTEN and given.resolve().parent == Path(arguments.out).resolve():
            raise InputError(f"--out {arguments.out} would overwrite {given}. Give another folder.")
    with showing_progress(), _cluster(arguments):
        recording = read_recording(arguments.path, arguments)
        model, check, evidence = _fit(recording, arguments)

    numbers = summary(model)
    if aside := numbers["set_aside"]:
        print(f"Set aside, as they never change state: neurons {_listed(aside)}", file=sys.stderr)
    if arguments.context is None:
        _flag_duplicates(recording, model)
    if check is not None:
        numbers["shared_input"] = check.to_dict() | {
            "context_only_bits": check.context_only,
            "network_only_bits": check.network_only,
            "both_bits": check.both,
            "network_survives": check.network_survives,
        }
    if evidence is not None:
        numbers["evidence"] = evidence.to_dict()
    numbers["warnings"] = _warn(recording, [each for each in (check, evidence) if each])
    if evidence is not None and evidence.suggests_contexts:
        print("Add --context to fit the context network.", file=sys.stderr)
    if arguments.out:
        _save(Export(model, recording.positions, arguments.spins, evidence), Path(arguments.out))
    print(json.dumps(numbers) if arguments.json else _in_words(numbers))


def _cluster(arguments: argparse.Namespace) -> AbstractContextManager[None]:
    if arguments.scheduler is None:
        return nullcontext()
    from gspviz.compute.jobs.cluster import on_cluster

    if arguments.network != "shortlist":
        print("The search runs here: only --network shortlist is spread.", file=sys.stderr)
    return on_cluster(arguments.scheduler)


def _fit(recording: Any, arguments: argparse.Namespace) -> tuple[Any, Any, Any]:
    """The model; then the shared-input check and the evidence, or None for each not asked for."""
    from gspviz.fitting import fit

    options = {
        "network": _network(arguments.network, recording),
        "pseudocount": arguments.pseudocount,
        "seed": arguments.seed,
        "min_distance": arguments.min_distance,
    }
    context = check = evidence = None
    if arguments.context is None:
        model: Any = fit(recording, **options)
    else:
        from gspviz.analysis.shared_input.context_fit import fit_context
        from gspviz.analysis.shared_input.survival import shared_input

        context = _context(arguments.context, recording)
        options |= {"context": context, "n_contexts": arguments.n_contexts}
        model = fit_context(recording, **options)
        check = shared_input(recording, **options) if arguments.check else None
    if arguments.evidence:
        from gspviz.analysis.evidence.edges import edge_evidence

        evidence = edge_evidence(recording, model, context, seed=arguments.seed)
    return model, check, evidence


def _warn(recording: Any, results: list[Any]) -> list[str]:
    """Print the results' cautions. Return those too that reading the file has printed."""
    from gspviz.recordings.importing.options import in_flags
    from gspviz.recordings.importing.summary import printable

    imported = [in_flags(warning) for warning in recording.provenance["warnings"]]
    raised = (in_flags(warning) for result in results for warning in result.warnings)
    own = [warning for warning in dict.fromkeys(raised) if warning not in imported]
    for warning in own:
        print(printable(warning), file=sys.stderr)
    return imported + own


def _flag_duplicates(recording: Any, model: Any) -> None:
    from gspviz.analysis.shared_input.artefacts import artefacts

    if len((found := artefacts(recording, model)).duplicates):
        pairs = _listed([f"{i} and {j}" for i, j in found.duplicates])
        print(f"{found.sentence} They are neurons {pairs}", file=sys.stderr)


def _listed(items: list[Any]) -> str:
    return ", ".join(map(str, items[:_LISTED_AT_MOST])) + ", …" * (len(items) > _LISTED_AT_MOST)


def _context(choice: str, recording: Any) -> Any:
    """Names, or a file's values. One line too many is a heading."""
    import numpy as np

    if choice in _NAMED_CONTEXTS or not Path(choice).is_file():
        return choice if choice in recording.behaviour else choice.split(",")
    if Path(choice).suffix.lower() == ".npy":
        try:
            return np.load(choice, allow_pickle=False)
        except (ValueError, EOFError):
            raise InputError(f"{choice} holds no array of numbers or text. Save one.") from None
    n_samples = recording.n_samples
    lines = [line.strip() for line in _text(Path(choice)).splitlines()]
    while len(lines) > n_samples and not lines[-1]:
        lines.pop()
    return lines[len(lines) == n_samples + 1 :]


def _text(path: Path) -> str:
    content = path.read_bytes()
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:  # a wrong guess matches no name, and is refused
        return content.decode("cp1252", "replace")


def _network(choice: str, recording: Any) -> Any:
    from gspviz.networks import NETWORKS
    from gspviz.recordings.edge_list import read_edge_list

    if choice in NETWORKS or not Path(choice).is_file():
        return choice
    return read_edge_list(_text(Path(choice)), recording)


def _save(export: Any, folder: Path) -> None:
    from gspviz.export.model_files import MOST_IN_GRAPHML, save_model, table_files
    from gspviz.files import saving

    model, positions, spins, evidence = export
    folder.mkdir(parents=True, exist_ok=True)
    for name in _MODELS:
        if name.endswith(".graphml") and len(model.h) > MOST_IN_GRAPHML:
            (folder / name).unlink(missing_ok=True)  # it would be of another fit
            print(f"Left out {name}: it takes up to {MOST_IN_GRAPHML:,} neurons.", file=sys.stderr)
            continue
        save_model(model, folder / name, positions=positions, spins=spins, evidence=evidence)
    for name, content in table_files(export).items():
        with saving(folder / name) as file:
            file.write(content)
    print(f"Saved in {folder}", file=sys.stderr)


def _in_words(numbers: dict[str, Any]) -> str:
    bits, independent = numbers["information_bits"], numbers["independent_entropy_bits"]
    saturated = f", {numbers['saturated_edges']:,} saturated" if numbers["saturated_edges"] else ""
    evidence = f"\nEvidence     {numbers['evidence']['sentence']}" if "evidence" in numbers else ""
    return (
        f"Neurons      {numbers['neurons']:,}\n"
        f"Samples      {numbers['samples']:,}\n"
        f"Edges        {numbers['edges']:,} ({numbers['network']}{saturated})\n"
        f"S_ind        {independent:.6g} bits\n"
        f"Information  {bits:.6g} bits, {bits / numbers['neurons']:.3g} per neuron, "
        f"{bits / independent:.2%} of S_ind{_about_contexts(numbers)}{evidence}"
    )


def _about_contexts(numbers: dict[str, Any]) -> str:
    if "contexts" not in numbers:
        return ""
    lines = f", within a context\nContexts     {numbers['contexts']:,} ({numbers['context']})\n"
    if (check := numbers.get("shared_input")) is None:
        return f"{lines}Whether the network survives them has not been checked. Add --check."
    return (
        f"{lines}Held out     {check['context_only_bits']:.4g} bits for the context alone, "
        f"{check['network_only_bits']:.4g} for the network alone, {check['both_bits']:.4g} for "
        f"both\n{check['sentence']}"
    )
