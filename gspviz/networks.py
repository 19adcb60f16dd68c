"""Each kind of network, described once. The command line, pages, plots and exports all read this.

To add a search, write its function and give it an entry here. Nothing here loads the engine.
"""

from dataclasses import dataclass
from typing import Literal

from gspviz.errors import InputError


@dataclass(frozen=True)
class NetworkKind:
    """
    Attributes:
        name: what `fit` and ``--network`` take, and `Model.kind` holds.
        label: its name on pages and plots.
        colour: its colour in every plot.
        methods: how a methods paragraph describes it.
        search: "module:function", which returns a `Network`.
        uses: what the search is given: the `Counts` of the activity, the neurons' positions,
            or their number and a seed.
        cost: about how many greedy searches it takes as long as, in the part that grows as N².
    """

    name: str
    label: str
    colour: str
    methods: str
    search: str = ""
    uses: Literal["activity", "positions", "seed", "nothing"] = "activity"
    cost: float = 1.0


_ALL = (
    NetworkKind(
        "greedy",
        "Optimal network",
        "#1479c2",
        "The network was grown greedily, each step attaching the neuron and edge that lower the "
        "model's entropy most",
        "gspviz.engine.search.greedy:greedy_network",
    ),
    NetworkKind(
        "shortlist",
        "Shortlist network",
        "#0b4f8a",
        "The network was grown greedily; above 2,896 neurons, each neuron was offered only edges "
        "that touch its most informative partners (a shortlist of 12 for each)",
        "gspviz.engine.search.shortlist:shortlist_network",
    ),
    NetworkKind(
        "refined",
        "Refined network",
        "#56b4e9",
        "The network was grown greedily, then improved by local moves that keep it exactly "
        "solvable and never lose information",
        "gspviz.engine.refine.local_search:refined_network",
        cost=5.0,
    ),
    NetworkKind(
        "tree",
        "Optimal tree",
        "#e69f00",
        "The network is the spanning tree of greatest mutual information",
        "gspviz.engine.search.shortlist:tree_network",
        cost=0.4,
    ),
    NetworkKind(
        "random",
        "Random network",
        "#009e73",
        "The network was grown at random",
        "gspviz.engine.network:random_network",
        uses="seed",
        cost=0.0,
    ),
    NetworkKind(
        "nearest",
        "Minimum distance",
        "#cc79a7",
        "The network was grown by least summed physical distance to both parents",
        "gspviz.engine.search.nearest:nearest_network",
        uses="positions",
        cost=0.01,
    ),
    NetworkKind(
        "given",
        "Your network",
        "#6b7686",
        "The network was supplied as a list of edges",
        uses="nothing",
        cost=0.0,
    ),
)
KINDS = {kind.name: kind for kind in _ALL}
NETWORKS = tuple(kind.name for kind in _ALL if kind.search)  # those that `fit` takes by name
# Their edges follow the activity, so they can be unstable and can differ between conditions.
SEARCHED = tuple(kind.name for kind in _ALL if kind.uses == "activity")


def network_kind(name: str) -> NetworkKind:
    """The kind that the user asked for by name."""
    if name not in NETWORKS:
        raise InputError(
            f"Unknown network {name!r}. Use one of {', '.join(NETWORKS)}, or a list of edges."
        )
    return KINDS[name]


def labels(names: tuple[str, ...] = NETWORKS) -> dict[str, str]:
    """The options of a menu."""
    return {name: KINDS[name].label for name in names}


def is_possible(name: str, has_positions: bool) -> bool:
    return has_positions or KINDS[name].uses != "positions"
