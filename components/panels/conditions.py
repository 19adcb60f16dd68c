"""What Compare and Cohort share: the library's conditions, and the way a result leads a page."""

from collections.abc import Sequence
from typing import Any

from dash import html

from gspviz.analysis.result import Result
from gspviz.compute.storage.library import Entry
from gspviz.recordings.grouping import guess_groups, is_baseline
from gspviz.recordings.importing.companions import UNLABELLED
from gspviz.recordings.importing.options import in_page_words

_MOST_LABELS = 6  # more than this are single stimuli or trials, not conditions to fit apart
_WARNINGS_SHOWN = 220  # characters; more are folded away


def usable_labels(entry: Entry) -> list[str]:
    """The labels with enough samples to fit, with baselines and then "unlabelled" last."""
    labels = [label for label, count in entry.labels.items() if count > 1]
    return sorted(labels, key=lambda label: (label == UNLABELLED, is_baseline(label)))


def spoken(label: str) -> str:
    """A label as a condition's name, where a bare number would read as a value."""
    return f"label {label}" if label.isdecimal() else label


def finding(result: Result, *remarks: Any) -> list[Any]:
    """Its first sentence as a heading, then the rest, the page's `remarks` and its warnings."""
    answer, stop, detail = result.sentence.partition(". ")
    words = [html.H2(answer + stop.strip()), html.P(detail)]
    cautions, folded = [f"{in_page_words(each)} " for each in result.warnings], list[str]()
    while len(cautions) > 1 and len("".join(cautions)) > _WARNINGS_SHOWN:
        folded.insert(0, cautions.pop())
    more = [html.Details([html.Summary(f"{len(folded)} more"), *folded])] if folded else []
    below = [*remarks, *cautions, *more]
    return [
        html.Div(words, className="tile finding", role="status"),
        html.Div(below, className="compare-cautions") if below else None,
    ]


def own_conditions(entry: Entry) -> list[str]:
    """The labels by which a cohort splits this recording, unless it is given one condition."""
    labels = usable_labels(entry)
    labels = [label for label in labels if label != UNLABELLED or len(labels) == 2]
    return labels if 2 <= len(labels) <= _MOST_LABELS else []


def groups_of(entries: Sequence[Entry]) -> dict[str, tuple[str, str]]:
    """(population, condition) by id, as set or else guessed. No condition means "by its labels"."""
    guesses = guess_groups([e.name for e in entries], [e.n_neurons for e in entries])
    groups = {}
    for entry, guess in zip(entries, guesses, strict=True):
        population, named = (entry.name, "") if own_conditions(entry) else guess
        groups[entry.id] = entry.population or population, entry.condition or named
    return groups
