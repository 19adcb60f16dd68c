"""What a job will cost, and whether it may start unasked."""

from dataclasses import dataclass

from gspviz.engine.kernel import thread_count
from gspviz.engine.search.greedy import stores_pairs
from gspviz.engine.search.shortlist import EXACT_TREE_UP_TO
from gspviz.networks import KINDS

# Seconds of one core, from the benchmark's fits. Good to about a factor of two on other machines.
_PER_PAIR = 5.5e-9
_PER_PAIR_AND_ACTIVE_SAMPLE = 2.6e-11
_PER_NEURON, _PER_NEURON_AND_SAMPLE = 1e-5, 2e-9  # for growing from shortlists, and solving
_SHORTLIST_SHARE = 0.035  # of the exact search, for the pass over pairs
_LONG_SECONDS = 60  # a longer job waits for the user to start it


@dataclass(frozen=True)
class Estimate:
    seconds: float
    bytes: float

    @property
    def is_long(self) -> bool:
        return is_long(self.seconds)

    def __str__(self) -> str:
        memory = f"{self.bytes / 1e9:.1f} GB of memory"
        return f"{describe_duration(self.seconds)} and {memory}"


def estimate_fit(
    n_neurons: int, n_samples: int, active_share: float, network: str = "greedy"
) -> Estimate:
    pairs, cores = float(n_neurons) ** 2, min(thread_count(), 8) ** 0.8
    stored = stores_pairs(n_neurons)  # then each pair is counted once, not four times
    counting = _PER_PAIR_AND_ACTIVE_SAMPLE * active_share * n_samples * (0.5 if stored else 1.0)
    exact = pairs * (_PER_PAIR + counting)
    in_turn = n_neurons * (_PER_NEURON + _PER_NEURON_AND_SAMPLE * n_samples)
    is_large_tree = network == "tree" and n_neurons > EXACT_TREE_UP_TO
    if is_large_tree or (network == "shortlist" and not stored):
        seconds = _SHORTLIST_SHARE * exact / thread_count() + in_turn
    elif KINDS[network].uses == "activity":
        seconds = KINDS[network].cost * exact / cores
    else:
        seconds = KINDS[network].cost * pairs * _PER_PAIR + in_turn
    packed_twice = 2 * n_neurons * n_samples / 8
    return Estimate(seconds, 2e8 + packed_twice + 1000 * n_neurons + (8 * pairs if stored else 0))


def shortlist_offer(n_neurons: int, n_samples: int, active_share: float) -> str:
    """What the shortlist search would save and give up, if the exact one is long and it is not."""
    exact, quick = (
        estimate_fit(n_neurons, n_samples, active_share, name) for name in ("greedy", "shortlist")
    )
    if not exact.is_long or quick.seconds > exact.seconds / 2:
        return ""
    return (
        f"The shortlist search would take {describe_duration(quick.seconds)}. It tries only the "
        "edges at each neuron's best partners, so a few edges in a hundred differ. On real "
        "recordings it gave up less than 0.1% of the information."
    )


def is_long(seconds: float) -> bool:
    return seconds > _LONG_SECONDS


def offer(searches: int, seconds: float) -> str:
    """What to say beside Start for a job of `seconds` in all, or nothing if it may just start."""
    if not is_long(seconds):
        return ""
    return f"This repeats the search {searches} times, and will take {describe_duration(seconds)}."


def describe_duration(seconds: float) -> str:
    if seconds < 1.5:
        return "about a second"
    for limit, size, unit in ((90, 1, "seconds"), (5400, 60, "minutes")):
        if seconds < limit:
            return f"about {float(f'{seconds / size:.1g}'):.0f} {unit}"
    return f"about {seconds / 3600:.0f} hours"
