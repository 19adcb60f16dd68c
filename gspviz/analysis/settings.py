"""The settings of a fit, which every check repeats, and the test that a model is of a recording."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gspviz.arrays import Ints
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.counts import Counts
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.fitting import fit
from gspviz.recordings.recording import Recording


@dataclass(frozen=True, eq=False)
class Settings:
    """The arguments of `fit`. `network` is a name, or edges as rows of the recording."""

    network: Any = "greedy"
    pseudocount: str = "paper"
    seed: int = 0
    min_distance: float = 0.0
    neurons: Ints | None = field(default=None, kw_only=True)

    @classmethod
    def of(
        cls,
        network: Any,
        recording: Recording | None,
        pseudocount: str = "paper",
        seed: int = 0,
        min_distance: float = 0.0,
    ) -> "Settings":
        """From a check's arguments, of which `network` may be a model fitted to `recording`.

        Without a `recording`, a model lends its search to other recordings, and not its neurons.
        """
        if not isinstance(network, Model | ContextModel):
            return cls(network, pseudocount, seed, min_distance)
        model, own = network, settings_of(network)
        for name, asked, default in (
            ("pseudocount", pseudocount, "paper"),
            ("min_distance", min_distance, 0.0),
        ):
            if asked not in (default, own[name]):
                raise InputError(
                    f"This model was fitted with {name}={own[name]!r}, and a check repeats its "
                    f"settings. Leave out {name}={asked!r}, or fit again with it."
                )
        neurons = None
        if recording is not None:
            require_fitted_to(model, recording)
            neurons = model.neurons if len(model.neurons) < len(recording.varying) else None
        search = model.neurons[model.edges] if model.kind == "given" else model.kind
        seed = model.source.get("seed", seed) if model.kind == "random" else seed
        return cls(search, own["pseudocount"], seed, own["min_distance"], neurons=neurons)

    @property
    def name(self) -> str:
        """The kind of network: "given" for a list of edges."""
        return self.network if isinstance(self.network, str) else "given"

    def fit(self, recording: Recording) -> Model:
        return fit(
            recording,
            self.network,
            pseudocount=self.pseudocount,
            seed=self.seed,
            neurons=self.neurons,
            min_distance=self.min_distance,
        )

    def varying(self, recording: Recording) -> Ints:
        """The rows that `fit` would use."""
        rows = recording.varying
        return rows if self.neurons is None else np.intersect1d(rows, self.neurons)


def plain_settings(
    recording: Recording, network: Any, pseudocount: str, seed: int, min_distance: float
) -> tuple[Recording, Settings]:
    """For a check of a model without contexts. Neurons that it left out come back as silent."""
    if isinstance(network, ContextModel | AveragedModel):
        raise InputError(
            "This check is for a model without contexts, from gspviz.fit. For one with contexts, "
            "use gspviz.check or gspviz.shared_input."
        )
    settings = Settings.of(network, recording, pseudocount, seed, min_distance)
    if settings.neurons is None:
        return recording, settings
    bits = np.zeros_like(recording.bits)
    bits[settings.neurons] = recording.bits[settings.neurons]
    return replace(recording, bits=bits), replace(settings, neurons=None)


def settings_of(model: Model | ContextModel) -> dict[str, Any]:
    """What a model records of how it was fitted."""
    return {
        "network": model.kind,
        "pseudocount": model.pseudocount or "paper",
        "min_distance": model.source.get("min_distance", 0.0),
    }


def require_fitted_to(model: Model | ContextModel, recording: Recording) -> None:
    """Refuse a model of other activity. Names, positions and labels may have been added since."""
    same_size = (model.n_rows, model.n_samples) == (recording.n_neurons, recording.n_samples)
    if not same_size or not (
        model.source.get("recording_sha256") == recording.digest or _reproduces(model, recording)
    ):
        raise InputError(
            "This model was not fitted to this recording. Give the recording that it was fitted "
            "to, with its neurons in the same order, or fit this one."
        )


def _reproduces(model: Model | ContextModel, recording: Recording) -> bool:
    """A fit matches the counts of its neurons and edges, but for its pseudo-count or its priors."""
    model = model.full if isinstance(model, AveragedModel) else model
    counts = Counts.from_bits(recording.bits, recording.n_samples)
    pairs = counts.pairs(*model.neurons[model.edges].T)
    seen = np.concatenate([recording.counts[model.neurons], pairs])
    fitted = np.concatenate([model.means, model.edge_moments]) * (recording.n_samples + 1)
    slack = 1.01 + 2e-6 * recording.n_samples
    if isinstance(model, ContextModel) and model.prior:
        # Shrinking moves some edges far from their counts, but no neuron.
        is_near = abs(fitted - seen) <= 2 * slack + np.sqrt(seen)
        return bool(is_near[: len(model.neurons)].all())
    return bool((abs(fitted - seen) <= slack).all())
