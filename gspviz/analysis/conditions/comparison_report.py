"""The separate searches of two conditions as JSON values, for `gspviz compare`."""

from functools import partial
from typing import Any

from gspviz.analysis.conditions.ceiling import noise_ceiling
from gspviz.analysis.conditions.comparison import compare, mean_square_coupling
from gspviz.analysis.conditions.overlap import overlap_curves
from gspviz.analysis.conditions.paired_fits import paired_fits, paired_recordings
from gspviz.analysis.conditions.transfer import transfer
from gspviz.analysis.structure.entropy_drops import entropy_drops
from gspviz.analysis.validation.held_out import cross_validate
from gspviz.engine.model import Model
from gspviz.fitting import fit
from gspviz.recordings.matching import pair_up
from gspviz.recordings.recording import Recording


def comparison_report(
    a: Recording,
    b: Recording,
    *,
    match: str = "auto",
    network: str = "greedy",
    pseudocount: str = "paper",
    seed: int = 0,
    min_distance: float = 0.0,
    with_ceiling: bool = False,
    with_held_out: bool = False,
) -> dict[str, Any]:
    """Every key is always there; what needs matched neurons or was not asked for is None."""
    pairing = pair_up(a, b, match)
    fitted = partial(
        fit, network=network, pseudocount=pseudocount, seed=seed, min_distance=min_distance
    )
    model_a, model_b = paired_fits(a, b, pairing, fitted)
    a, b = paired_recordings(a, b, pairing)
    report: dict[str, Any] = {
        "a": _describe(a, model_a, seed, with_held_out),
        "b": _describe(b, model_b, seed, with_held_out),
        "network": network,
        "matched_by": pairing.matching.by,
        "matching": pairing.describe(),
        "left_out": {
            reason.lower().replace(" ", "_"): names.tolist()
            for reason, names in pairing.left_out.items()
        },
        "shared_edges": None,
        "overlap": None,
        "chance_overlap": None,
        "coupling_correlation": None,
        "noise_ceiling": None,
    }
    if not pairing.matched:
        return report

    comparison = compare(model_a, model_b, match="row")
    report |= {
        "shared_edges": comparison.n_shared,
        "overlap": comparison.overlap,
        "chance_overlap": comparison.chance,
        "coupling_correlation": comparison.coupling_correlation,
    }
    transfers = (
        transfer(model_b, a, model_a, match="row"),
        transfer(model_a, b, model_b, match="row"),
    )
    for side, curve, borrowed in zip("ab", overlap_curves(comparison), transfers, strict=True):
        report[side]["transfer_share"] = borrowed.share
        report[side]["overlap_curve"] = {
            "strongest_edges": curve.kept.tolist(),
            "overlap": curve.overlap.tolist(),
        }
    if with_ceiling:
        ceiling = noise_ceiling(a, b, network=model_a, match="row")
        report["noise_ceiling"] = ceiling.to_dict() | {
            "samples": ceiling.n_samples,
            "neurons": ceiling.n_neurons,
            "across": ceiling.mean_across,
        }
    return report


def _describe(recording: Recording, model: Model, seed: int, with_held_out: bool) -> dict[str, Any]:
    n = len(model.h)
    pseudocount = model.pseudocount or "paper"
    # One seed on the same rows gives both conditions the same random network.
    random = fit(recording, "random", pseudocount=pseudocount, seed=seed, neurons=model.neurons)
    drops = entropy_drops(recording, model).random
    held_out = None
    if with_held_out:
        held_out = cross_validate(recording, model, baselines=()).held_out / n
    return {
        "name": recording.name,
        "neurons": n,
        "samples": recording.n_samples,
        "rate": float(recording.counts[model.neurons].mean() / recording.n_samples),
        "edges": len(model.J),
        "saturated_edges": int(model.saturated.sum()),
        "independent_entropy_bits": model.independent_entropy,
        "information_bits": model.information,
        "information_per_neuron_bits": model.information / n,
        "random_information_per_neuron_bits": random.information / n,
        "held_out_per_neuron_bits": held_out,
        "mean_entropy_drop_bits": drops.mean if drops.count else None,
        "mean_square_coupling": mean_square_coupling(model),
        "transfer_share": None,
        "overlap_curve": None,
    }
