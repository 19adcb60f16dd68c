"""Which neurons and edges change most between two conditions?"""

from dataclasses import dataclass

import numpy as np

from gspviz.analysis.comparison import Comparison, compare
from gspviz.arrays import Floats, Ints
from gspviz.engine.counts import Counts
from gspviz.engine.information import mutual_information
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class Changes:
    """Each array has a row for A and a row for B, and follows `comparison.neurons` or `.edges`.

    Attributes:
        activity: the share of samples in which each neuron is active.
        degrees: its number of edges.
        information: its part of I_G in bits: half of each of its edges' mutual information and a
            third of each of its triangles' synergy. Over all neurons these add up to I_G.
        mutual_information: I(i,j) in bits for every edge of either network, measured in both
            conditions.
    """

    comparison: Comparison
    activity: Floats
    degrees: Ints
    information: Floats
    mutual_information: Floats

    @property
    def shared_degrees(self) -> Ints:
        """How many of each neuron's edges are in both networks."""
        ends = self.comparison.edges[self.comparison.shared].ravel()
        neurons = self.comparison.neurons
        return np.bincount(ends, minlength=neurons[-1] + 1)[neurons]

    @property
    def neuron_change(self) -> Floats:
        """Each neuron's information in B less that in A, in bits."""
        return self.information[1] - self.information[0]

    @property
    def edge_change(self) -> Floats:
        """Each edge's mutual information in B less that in A, in bits."""
        return self.mutual_information[1] - self.mutual_information[0]


def changes(a: Recording, b: Recording, model_a: Model, model_b: Model) -> Changes:
    """Measure each neuron and edge in both conditions, which must number their neurons alike."""
    comparison = compare(model_a, model_b, match="row")
    rows, models = comparison.neurons, (model_a, model_b)
    return Changes(
        comparison=comparison,
        activity=np.array([r.counts[rows] / r.n_samples for r in (a, b)]),
        degrees=np.array([m.network.degrees[np.searchsorted(m.neurons, rows)] for m in models]),
        information=np.array([_parts(m)[np.searchsorted(m.neurons, rows)] for m in models]),
        mutual_information=np.array(
            [_measured(a, model_a, comparison.edges), _measured(b, model_b, comparison.edges)]
        ),
    )


def _parts(model: Model) -> Floats:
    n = len(model.h)
    of_edges = np.bincount(model.edges.ravel(), np.repeat(model.mutual_information, 2), n)
    of_triangles = np.bincount(model.triangles.ravel(), np.repeat(model.synergy, 3), n)
    return of_edges / 2 + of_triangles / 3


def _measured(recording: Recording, model: Model, edges: Ints) -> Floats:
    counts = Counts.from_bits(recording.bits, recording.n_samples, model.pseudocount or "paper")
    first, second = counts.singles[edges].T
    both = counts.pairs(*edges.T)
    cells = [counts.total - first - second + both, second - both, first - both, both]
    return mutual_information(np.column_stack(cells).reshape(-1, 2, 2) / counts.total)
