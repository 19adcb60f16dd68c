"""Fit two conditions on the same neurons, numbered alike: the one way that this is done."""

from collections.abc import Callable
from dataclasses import replace
from operator import call as apply_now
from typing import Any

import numpy as np

from gspviz.engine.model import Model
from gspviz.engine.network import Network
from gspviz.recordings.matching import Pairing, renumbered
from gspviz.recordings.recording import Recording


def paired_recordings(
    a: Any, b: Any, pairing: Pairing, apply: Callable[..., Any] = apply_now
) -> tuple[Any, Any]:
    """A and B, both numbered as A. `apply` may describe a call in place of making it."""
    return a, b if pairing.aligned else apply(renumbered, b, a, pairing)


def paired_fits(
    a: Any,
    b: Any,
    pairing: Pairing,
    fit: Callable[..., Any],
    apply: Callable[..., Any] = apply_now,
    *,
    by_row: bool = False,
) -> list[Any]:
    """A's model and B's, from ``fit(recording, neurons=rows)``.

    Whenever a condition loses no neuron, `fit` is asked for its own fit, with ``neurons=None``:
    that one may be known already, and ties in the search go by row. `by_row` is for a random
    network, which is the same in both only if both are fitted under A's numbering.
    """
    rows_a, rows_b = (
        None if own else pairing.neurons for own in (pairing.whole_a, pairing.whole_b)
    )
    model_a = fit(a, neurons=rows_a)
    if pairing.whole_b and not (pairing.aligned or by_row):
        return [model_a, apply(renumbered_model, fit(b, neurons=None), a, pairing)]
    return [model_a, fit(paired_recordings(a, b, pairing, apply)[1], neurons=rows_b)]


def renumbered_model(model_b: Model, a: Recording, pairing: Pairing) -> Model:
    """B's own fit under A's numbering, with no new search. `pairing.whole_b` must hold."""
    matching, network = pairing.matching, model_b.network
    row_in_a = np.empty(model_b.n_rows, np.int64)
    row_in_a[matching.rows_b] = matching.rows_a
    rows = row_in_a[model_b.neurons]
    old = np.argsort(rows)
    new = np.append(np.argsort(old), -1)  # so that an absent parent stays -1
    children, slots = np.divmod(network.edge_links, 2)
    return replace(
        model_b,
        h=model_b.h[old],
        neurons=rows[old],
        saturated_fields=model_b.saturated_fields[old],
        n_rows=a.n_neurons,
        ids=a.ids,
        attributes=a.attributes,
        network=Network(new[network.order], new[network.parents[old]], 2 * new[children] + slots),
        tables=model_b.tables[old],
    )
