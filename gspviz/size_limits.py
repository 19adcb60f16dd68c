"""How an analysis that cannot run on so many neurons says so, before it starts."""

from gspviz.errors import InputError


def require_at_most(most: int, n_neurons: int, what: str, instead: str = "") -> None:
    """Refuse more than `most` neurons. `what` starts the sentence, and `instead` is another cure.

    A limit depends on the size alone, so that every machine accepts the same recordings.
    """
    if n_neurons > most:
        raise InputError(
            f"{what} can take up to {most:,} neurons, and this has {n_neurons:,}. "
            f"Select fewer neurons{f', or {instead}' if instead else ''}."
        )
