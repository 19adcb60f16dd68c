"""Take many files through import and fitting at once, carrying on past those that fail."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from gspviz import __version__
from gspviz.analysis.conditions.comparison import mean_square_coupling
from gspviz.analysis.conditions.group_comparison import GroupComparison, compare_groups
from gspviz.analysis.exploring.tables import Table
from gspviz.analysis.shared_input.artefacts import artefacts
from gspviz.analysis.shared_input.survival import shared_input
from gspviz.analysis.validation.held_out import cross_validate
from gspviz.analysis.validation.null import shift_null
from gspviz.analysis.validation.stability import edge_stability
from gspviz.analysis.validation.verdict import verdict
from gspviz.compute.calls import Call, call
from gspviz.compute.storage.rereading import add_reading
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.fitting import fit
from gspviz.networks import SEARCHED
from gspviz.recordings.importing.discovery import find_recordings
from gspviz.recordings.importing.options import in_flags
from gspviz.recordings.importing.parts import parts_of
from gspviz.recordings.importing.summary import summary as what_was_read
from gspviz.recordings.loading import load

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    network: str
    pseudocount: str
    validate: bool
    reading: dict[str, Any]


class Study:
    """`rows` has one row for each recording, in the order given, filled in as `run` goes."""

    def __init__(
        self, workspace: Workspace, paths: Mapping[str, list[Path]], plan: Plan, outputs: list[Path]
    ) -> None:
        """`paths` goes by group, with "" for none. `outputs` may be left from an earlier run."""
        self._workspace, self._plan, self._verdicts = workspace, plan, dict[str, Row]()
        unique: dict[Path, Row] = {}
        for group, given in paths.items():
            for path in (found for each in given for found in _recordings_at(each)):
                if (other := unique.get(path.resolve(), {}).get("group", group)) != group:
                    raise InputError(f"{path} is in both {other} and {group}. Put it in one group.")
                unique[path.resolve()] = {"file": str(path), **({"group": group} if group else {})}
        for path in outputs:
            unique.pop(path.resolve(), None)
        parts = parts_of(list(unique), plan.reading)
        self._names = [part.name for part in parts]
        self.rows: list[Row] = [
            {**unique[part.path], "status": "unfinished", "error": "", **part.options}
            for part in parts
        ]

    def run(self, show_status: Callable[[str], None]) -> Iterator[Row]:
        """Yield each row when it is final."""
        active = [
            (row, self._take_through(row, name))
            for row, name in zip(self.rows, self._names, strict=True)
        ]
        while active:
            stages = []
            for row, steps in list(active):
                try:
                    stages.append(next(steps))
                    continue
                except StopIteration:
                    pass
                except InputError as error:
                    row |= {"status": "failed", "error": in_flags(str(error))}
                except OSError as error:
                    row |= {"status": "failed", "error": describe_os_error(error)}
                active.remove((row, steps))
                yield row
            if active:
                show_status(f"{len(active)} to go. {next(filter(None, stages), 'Waiting')}")
                time.sleep(0.1)

    def table(self) -> Table:
        headings = dict.fromkeys(["file", "status", *(name for row in self.rows for name in row)])
        return Table(
            {name: np.array([row.get(name) for row in self.rows], object) for name in headings}
        )

    def as_json(self) -> list[Row]:
        """The rows, each with all that its verdict has to say."""
        return [self._verdicts.get(row.get("library_id", ""), {}) | row for row in self.rows]

    def compare_groups(self, show_status: Callable[[str], None]) -> GroupComparison:
        """Of the recordings that were fitted, with the first group as the reference."""
        library, plan = self._workspace.library, self._plan
        groups: dict[str, dict[str, list[Any]]] = {}
        for row in (row for row in self.rows if "group" in row):
            animals = groups.setdefault(row["group"], {})
            if "library_id" in row:
                entry = library.entry(row["library_id"])
                animals.setdefault(entry.population, []).append(library.stored(entry))
        settings = {"network": plan.network, "pseudocount": plan.pseudocount}
        steps = self._wait(call(compare_groups, groups, next(iter(groups)), **settings))
        try:
            while True:
                show_status(next(steps))
                time.sleep(0.1)
        except StopIteration as done:
            found: GroupComparison = done.value[0]
            return found

    def _take_through(self, row: Row, name: str) -> Iterator[str]:
        """Fill in one row, pausing with a word on its progress whenever it must wait."""
        library, plan = self._workspace.library, self._plan
        well = {"well": row["well"]} if "well" in row else {}
        (recording,) = yield from self._wait(
            call(load, Path(row["file"]).resolve(), **plan.reading | well)
        )
        entry, remark = add_reading(library, recording, name)
        if group := row.get("group"):
            population = entry.population or f"{group} {entry.name}"
            library.update(entry.id, condition=group, population=population)
        row |= {
            "read": what_was_read(recording),
            "warnings": in_flags(" ".join([*recording.provenance["warnings"], remark]).strip()),
        }
        del recording
        stored = library.stored(entry)

        # The very calls that the dashboard makes, so that it finds their results.
        wanted: list[Call[Any]] = [
            call(fit, stored, network, pseudocount=plan.pseudocount)
            for network in (plan.network, "tree", "random")
        ]
        searched = call(fit, stored, "greedy", pseudocount=plan.pseudocount)
        wanted.append(call(artefacts, stored, wanted[0] if plan.network in SEARCHED else searched))
        if plan.validate:
            wanted += [
                call(cross_validate, stored, plan.network, pseudocount=plan.pseudocount),
                call(shift_null, stored, plan.network, pseudocount=plan.pseudocount),
                call(shared_input, stored, network=plan.network, pseudocount=plan.pseudocount),
            ]
        if plan.validate and plan.network in SEARCHED:
            wanted.append(call(edge_stability, stored, wanted[0]))
        was_cached = all(each.key in self._workspace.results for each in wanted)
        model, tree, random, suspects, *validation = yield from self._wait(*wanted)

        row |= {
            "status": "cached" if was_cached else "fitted",
            "name": entry.name,
            "neurons": len(model.neurons),
            "samples": entry.n_samples,
            "edges": len(model.edges),
            "independent_entropy_bits": model.independent_entropy,
            "information_bits": model.information,
            "information_bits_per_neuron": model.information / len(model.neurons),
            "tree_bits": tree.information,
            "random_bits": random.information,
            "mean_J_squared": mean_square_coupling(model),
            "likely_duplicates": len(suspects.duplicates),
        }
        if validation:
            held_out, null, shared, *stability = validation
            judged = verdict(held_out, null, shared, suspects)
            self._verdicts[entry.id] = judged.to_dict()
            row |= {
                "held_out_bits": held_out.held_out,
                "null_bits": null.mean,
                "mean_edge_stability": float(stability[0].share.mean()) if stability else None,
                "finding": judged.finding,
                "context_only_bits": shared.context_only,
                "context_and_network_bits": shared.both,
                "network_survives": shared.network_survives,
                "verdict": judged.sentence,
                "warnings": in_flags(" ".join([*judged.warnings, remark]).strip()),
            }
        row |= {
            "network": plan.network,
            "pseudocount": plan.pseudocount,
            "library_id": entry.id,
            "sha256": entry.provenance.get("sha256"),
            "gspviz": __version__,
        }

    def _wait(self, *wanted: Call[Any]) -> Generator[str, None, list[Any]]:
        jobs, results = self._workspace.jobs, self._workspace.results
        for each in wanted:
            jobs.retry(each)  # an earlier run may have been killed in the middle of it
        while True:
            statuses = [jobs.submit(each) for each in wanted]
            for status in statuses:
                if status.failure is not None:
                    raise InputError(status.failure.message)
            if all(status.state == "done" for status in statuses):
                values = [results.get(each.key) for each in wanted]
                if all(value is not None for value in values):
                    return values
            yield next(
                (f"{s.stage}: {s.fraction:.0%}" for s in statuses if s.state == "running"), ""
            )


def _recordings_at(path: Path) -> list[Path]:
    try:
        return find_recordings(path) or [path]
    except (InputError, OSError):
        return [path]  # reading it will say what is wrong
