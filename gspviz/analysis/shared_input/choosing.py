"""From what the user names as the context to ways of grouping the samples, coarse to fine."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gspviz import progress
from gspviz.analysis.resampling import require_count, splice_bits
from gspviz.analysis.time_blocks import Span
from gspviz.arrays import Array, Bits, Floats, Ints
from gspviz.engine.contexts.finding import context_ladder, doublings
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.contexts.scheme import ContextScheme, as_numbers, as_values, variables_in
from gspviz.engine.contexts.tally import Mixture, Tally
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

Grouping: TypeAlias = Mixture | ContextScheme  # of samples into contexts: by activity, or by values

MOST_CONTEXTS = 1024
_MOST_CELLS = 20_000_000  # neurons × contexts; a fit then takes about 4 GB
_MOST_VARIABLES = 32
# Numbers name contexts if they have this few distinct values, and so do whole numbers up to
# `MOST_CONTEXTS` that recur this often on average. Other numbers are binned.
_FEW_VALUES, _RECURRING = 64, 10
_KINDS = ("population", "labels", "trial-time")


class ContextChoice(NamedTuple):
    """What the user asked for, checked. `values` is None for contexts found in the activity."""

    kind: str
    values: Array | None
    binned: tuple[str, ...]  # those of `variables_in(values)` that are cut into bins
    n_contexts: int | None
    variables: tuple[str, ...] = ()  # the recording's own, if they were asked for by name


class Samples(NamedTuple):
    """Packed rows of activity, and each sample's values if the contexts are not to be found."""

    bits: Bits
    n_samples: int
    values: Array | None

    def during(self, spans: Sequence[Span]) -> "Samples":
        samples = np.concatenate([np.arange(*span) for span in spans])
        values = None if self.values is None else self.values[samples]
        return Samples(splice_bits(self.bits, spans), len(samples), values)

    def columns(self, scheme: ContextScheme) -> Ints:
        """Each sample's context, or -1 if it is not known."""
        return np.full(self.n_samples, -1) if self.values is None else scheme.columns(self.values)

    def mean_score(self, model: ContextModel) -> float:
        """The mean of ln P(x | z), or of ln P(x) where the context is not known."""
        return model.total_score(self.bits, self.columns(model.scheme)) / self.n_samples

    def tally(self, grouping: Grouping) -> Tally:
        if isinstance(grouping, Mixture):
            return grouping.tally(self.bits, self.n_samples)[0]
        return Tally.of_contexts(self.bits, self.columns(grouping), len(grouping.names))


def context_choice(recording: Recording, context: Any, n_contexts: int | None) -> ContextChoice:
    if n_contexts is not None:
        require_count("n_contexts", n_contexts, 1)
        _require_few(n_contexts, recording, "Ask for fewer, or leave n_contexts to be chosen.")
    names = _names_in(context, recording)
    if names == ("population",):
        return ContextChoice("population", None, (), n_contexts)
    given = {name: _variable(recording, name) for name in names} or context
    variables = variables_in(as_values(given, recording.n_samples))
    if len(variables) > _MOST_VARIABLES:
        raise InputError(
            f"The context has {len(variables):,} variables, and at most {_MOST_VARIABLES} can be "
            "binned together. Give their leading principal components, or use 'population'."
        )
    numbers = {name: as_numbers(values) for name, values in variables.items()}
    must_bin = n_contexts is not None
    binned = {name: each for name, each in numbers.items() if _is_binned(each, must_bin)}
    if must_bin and not binned:
        raise InputError(
            "Each label is one context, so n_contexts does not apply. Leave it out, or give "
            "numbers to bin."
        )
    # Several numbers, such as x and y in pixels, can each have few values and combine into many.
    spare = {name: each for name, each in numbers.items() if _is_binned(each, len(numbers) > 1)}
    waiting = sorted(spare.keys() - binned.keys(), key=lambda n: (np.unique(variables[n]).size, n))
    while True:
        values = as_values(variables | binned, recording.n_samples)
        count = len(_scheme(values, dict.fromkeys(binned, 1)).names)
        if not waiting or count <= _FEW_VALUES:
            break
        name = waiting.pop()
        binned[name] = spare[name]
    cure = "Merge the rare ones, give numbers to bin, or find the contexts in the activity."
    _require_few(count, recording, cure)
    if len(names) == 1 and names[0] in _KINDS:
        return ContextChoice(names[0], values, tuple(binned), n_contexts)
    return ContextChoice("given", values, tuple(binned), n_contexts, names)


def groupings(
    whole: Samples, training: Samples, aside: Samples, choice: ContextChoice, seed: int
) -> list[Grouping]:
    """Ever more contexts, up to those in which independent neurons best predict `aside`."""
    most = _most_contexts(len(whole.bits), whole.n_samples)
    if whole.values is None:
        return [*context_ladder(training[:2], aside[:2], choice.n_contexts, most, seed)]
    variables = variables_in(whole.values)
    bins = {name: 1 for name in choice.binned if np.isfinite(variables[name]).any()}
    if not bins or (choice.n_contexts and len(variables) == 1):
        return [_scheme(whole.values, dict.fromkeys(bins, choice.n_contexts or 1))]

    def score(scheme: ContextScheme) -> float:
        rates, (sizes, active, _) = training.tally(scheme).shrunk_rates(), aside.tally(scheme)
        return float((active * np.log(rates) + (sizes - active) * np.log1p(-rates)).sum())

    # Each step halves the bins of the one variable that gains the most by it.
    ladder, scores = [_scheme(whole.values, bins)], [-np.inf]
    finest = len(ladder[0].names) << max(doublings(whole.n_samples), 1) + (len(bins) > 1)
    most = choice.n_contexts or min(finest, most)
    for step in range(most.bit_length() - 1):
        progress.report("Binning the context", step / (step + 3))
        finer = [bins | {name: 2 * count} for name, count in bins.items()]
        schemes = [_scheme(whole.values, each) for each in finer]
        tried = [score(each) if len(each.names) <= most else -np.inf for each in schemes]
        best = int(np.argmax(tried))
        if tried[best] == -np.inf:
            break
        bins = finer[best]
        ladder.append(schemes[best])
        scores.append(tried[best])
        if not choice.n_contexts and step - np.argmax(scores) >= 2:  # three steps gained nothing
            break
    if choice.n_contexts or len(ladder) == 1:
        return [ladder[-1]]
    return [*ladder[1 : np.argmax(scores) + 1]]


def trial_times(trials: Ints) -> Floats:
    """The samples since each sample's trial began; NaN between trials."""
    steps = np.arange(len(trials))
    starts = np.maximum.accumulate(np.where(np.diff(trials, prepend=trials[0]) != 0, steps, 0))
    return np.where(trials >= 0, steps - starts, np.nan)


def _scheme(values: Array, bins: Mapping[str, int]) -> ContextScheme:
    """The variables in `bins` get so many. In the others each value is a context."""
    parts = {
        name: ContextScheme.of_bins(each, bins[name])
        if name in bins
        else ContextScheme.of_values(each)
        for name, each in variables_in(values).items()
    }
    return ContextScheme.of_parts(parts, values)


def _is_binned(numbers: Floats | None, must_bin: bool) -> bool:
    if numbers is None:
        return False
    known = np.unique(numbers[np.isfinite(numbers)])
    most_codes = min(MOST_CONTEXTS, len(numbers) // _RECURRING)
    are_codes = (known == known.round()).all() and len(known) <= most_codes
    are_few = len(known) <= min(_FEW_VALUES, len(numbers) // 2)
    return len(known) > 0 and (must_bin or not (are_few or are_codes))


def _names_in(context: Any, recording: Recording) -> tuple[str, ...]:
    """The variables that `context` names. It names none if it holds the values themselves."""
    if isinstance(context, str):
        return (context,)
    if context is None or np.isscalar(context):
        raise InputError(
            f"The context is {context!r}. Give 'population', the name of a variable, or one "
            "value for each sample. A number of contexts goes in n_contexts."
        )
    is_short = isinstance(context, list | tuple) and len(context) < recording.n_samples
    if is_short and len(context) <= _MOST_VARIABLES and all(isinstance(n, str) for n in context):
        return tuple(dict.fromkeys(context))
    return ()


def _variable(recording: Recording, name: str) -> Any:
    if name not in _KINDS[1:]:
        if name in recording.behaviour:
            return recording.behaviour[name]
        known = ", ".join(map(repr, (*_KINDS[1:], *recording.behaviour)))
        raise InputError(
            f"Unknown context {name!r}. Use 'population' by itself, any of {known}, or one value "
            "for each sample."
        )
    if name == "labels" and recording.labels is not None:
        return recording.labels
    if name == "trial-time" and recording.trials is not None:
        return trial_times(recording.trials)
    missing = "labels" if name == "labels" else "trials"
    raise InputError(
        f"This recording has no {missing}. Import it with {missing}, or find the contexts in the "
        "activity with 'population'."
    )


def _most_contexts(n_neurons: int, n_samples: int) -> int:
    return max(min(MOST_CONTEXTS, n_samples // 2, _MOST_CELLS // max(n_neurons, 1)), 1)


def _require_few(count: int, recording: Recording, cure: str) -> None:
    if count > (most := _most_contexts(recording.n_neurons, recording.n_samples)):
        raise InputError(
            f"{count:,} contexts are too many for {recording.n_neurons:,} neurons in "
            f"{recording.n_samples:,} samples, which allow {most:,}. {cure}"
        )
