"""What a variable's name says of it."""

import re
from enum import IntEnum


class NameScore(IntEnum):
    """The points that a name earns. Values earn more."""

    NOT_ACTIVITY = -3
    UNINFORMATIVE = 0
    GENERIC = 1
    ACTIVITY = 3


SPIKES = re.compile(r"spik|spk|raster|binar", re.I)
_ACTIVITY = re.compile(
    r"\b(\w*(spik|spk|raster|trace|dff|dfof)\w*|binar\w*|activit\w*|neural\w*|calcium|fluo\w*|"
    r"df ?(over ?)?f|delta ?f\w*|deconv\w*|firing|resp(onses?)?|trains?|transients?|sua|mua)\b"
)
_GENERIC = re.compile(
    r"\b([xyscfrz]|data?|events?|counts?|rates?|matrix|signals?|values?|array|times?|"
    r"timestamps?|ts|st|units?|neurons?|cells?|act|ca|fr)\b"
)
# Only what can pass for activity by its values and shape needs to be known by name.
# These name another thing even beside a word for activity, as in spike_amplitudes.
_DERIVED = re.compile(
    r"\b(\w*wave\w*|wfs?|templates?|snippets?|footprints?|masks?|amp(litude)?s?|shuff\w*|"
    r"surrogates?|(neuropil|background)(?! (corr|sub))|fneu|[ac]cgs?|isis?|pcs?|pca|features?|"
    r"tuning|(rate ?)?maps?|intervals?|timerange|assembl\w*|psths?)\b"
)
# These may only say when the activity was recorded, as in spikes_stim.
_NOT_NEURAL = re.compile(
    r"\b(stim\w*|songs?|sounds?|audio|spec(tro\w*)?|im(g|age)?s?|movies?|videos?|lfps?|eeg|emg|"
    r"ecog|behav\w*|lick\w*|whisk\w*|motion|kinematics?|design|regressors?|rewards?|ops|options)\b"
)


def named(name: str) -> NameScore:
    """The variable's own name decides, and if that says little, the names of what holds it."""
    found = NameScore.UNINFORMATIVE
    for part in reversed(re.split(r"[./]", name)):
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", part).lower().strip()
        if _DERIVED.search(words):
            return NameScore.NOT_ACTIVITY
        if _ACTIVITY.search(words):
            return NameScore.ACTIVITY
        if _NOT_NEURAL.search(words):
            return NameScore.NOT_ACTIVITY
        if _GENERIC.search(words):
            found = NameScore.GENERIC
    return found
