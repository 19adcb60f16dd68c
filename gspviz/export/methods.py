"""The methods paragraphs of reports, which gather those of several results."""

from collections.abc import Iterator, Sequence

from gspviz import __version__
from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.methods import fit_paragraph, import_methods, model_methods
from gspviz.analysis.shared_input.outcome import SharedInput
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model


def fit_methods(
    model: Model | ContextModel,
    checks: Sequence[SharedInput] = (),
    evidence: EdgeEvidence | None = None,
) -> str:
    """`checks` are the shared-input checks that have been run on the same recording."""
    edges = "" if evidence is None else evidence.own_methods
    return fit_paragraph(model, *_shared_input_methods(checks, model), edges)


def _distance_methods(distance: float, model: Model | ContextModel) -> str:
    unit = model.source.get("position_unit") or "position units"
    return f"Pairs closer than {distance:g} {unit} were never joined." if distance else ""


def _shared_input_methods(
    checks: Sequence[SharedInput], model: Model | ContextModel
) -> Iterator[str]:
    if not checks:
        return
    yield (
        "To test for shared input, each neuron's field was allowed to follow a context while the "
        "couplings did not, and the search was repeated on the correlations that the contexts left "
        "unexplained. Rates and couplings were shrunk, and the number of contexts chosen, on the "
        "training data. Models were fitted on training blocks and scored on held-out blocks of "
        f"{checks[0].block_length:,} samples, in {checks[0].n_folds} folds. The network was said "
        "to survive if it added to the likelihood of the contexts alone more than twice what it "
        "would add in an uncoupled low-rank Gaussian model of the population and, with found or "
        "binned contexts, more than 1% of their information (one-sided paired t-test over folds "
        "at 5%, with the correction of Nadeau and Bengio)."
    )
    for check in checks:
        if check.context_kind == "population":
            yield (
                "Contexts were found by k-means on principal components of the samples, refined "
                "as a mixture of independent neurons."
            )
        yield _distance_methods(check.min_distance, model)
        yield check.sentence


def comparison_methods(a: Model, b: Model) -> str:
    first, second = (" ".join(import_methods(m.source.get("choices", {}))) for m in (a, b))
    imported = (
        f"{first} ".lstrip()
        if first == second
        else f"A: {first or 'Binary.'} B: {second or 'Binary.'} "
    )
    return (
        f"Two conditions of binary activity, A with {len(a.neurons):,} neurons in {a.n_samples:,} "
        f"samples and B with {len(b.neurons):,} in {b.n_samples:,}, were analysed separately with "
        f"gspviz {__version__}. {imported}{model_methods(a)} "
        f"The networks capture {a.information:.4g} bits "
        f"in A and {b.information:.4g} bits in B, measured on the data that was fitted. Overlap is "
        "the share of one network's edges that the other also has; two independent networks of E "
        "edges on N neurons overlap by 2E/(N(N−1)). A coupling is a statistical dependence, not a "
        "synapse."
    )
