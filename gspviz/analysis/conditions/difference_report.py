"""A test of conditions as JSON values, for `gspviz compare`."""

from typing import Any

import numpy as np

from gspviz.analysis.conditions.difference_result import Difference
from gspviz.analysis.result import as_json
from gspviz.recordings.conditions import letter


def difference_report(found: Difference) -> dict[str, Any]:
    """Every key is always there, and what too few blocks leave unknown is None."""
    edges, q_values, strongest, ids = (
        found.edges,
        found.q_values,
        found.strongest_in,
        found.common.ids,
    )
    names = edges.astype(np.str_) if ids is None else ids[edges]
    changed = np.flatnonzero(found.changed)
    return {
        "summary": found.sentence,
        "can_tell": found.can_tell,
        "p_value": as_json(found.p_value),
        "raw_p_value": as_json(found.raw_p_value),
        "rates_matched": found.match_rates,
        "edges": len(edges),
        "changed": len(changed),
        "matched_samples": found.blocks.n_samples,
        "blocks": len(found.blocks.lengths),
        "blocks_are_trials": found.blocks.by_trial,
        "memory_samples": found.blocks.autocorrelation_time,
        "conditions": [
            {
                "letter": letter(k),
                "name": each.name,
                "samples": each.n_samples,
                "rate": each.rate,
                "event_duration": as_json(each.measurement.event_duration),
                "information_per_neuron_bits": as_json(each.information),
                "matched_information_per_neuron_bits": as_json(each.matched_information),
                "strongest_edges": int(found.n_stronger[k]),
                "drift_p_value": as_json(found.drift_p_values[k]),
            }
            for k, each in enumerate(found.conditions)
        ],
        "distances": found.distances.tolist() if found.can_tell else None,
        "changed_edges": [
            {
                "rows": edges[e].tolist(),
                "names": names[e].tolist(),
                "strongest_in": letter(int(strongest[e])),
                "score": float(found.scores[e]),
                "q_value": float(q_values[e]),
            }
            for e in changed[np.argsort(-found.scores[changed], kind="stable")]
        ],
        "methods": found.methods,
    }
