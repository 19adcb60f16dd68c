"""A first guess at each recording's population and condition, from its name."""

import re
from collections.abc import Sequence

NO_CONDITION = "unspecified"
_CONDITION_WORD = re.compile(
    "spont(aneous)?|respon(ding|ses?)|evoked|stim(ulus|uli|ulated|ulation)?|gratings?|natural"
    "|natimg[0-9]*|dark|gr[ae]y|rest(ing)?|run(ning)?|task|passive|active|sleep|a?wake"
    "|ana?esthe(sia|ti[sz]ed)|baseline|control|ctrl|saline|vehicle|drug|pre|post|before|after",
    re.IGNORECASE,
)
# No animal is in two of these groups, so names that differ only in them make no pair.
_GROUP_WORD = re.compile(
    "wt|wildtype|c?ko|knockout|het|mut(ant)?|tg|sham|lesion(ed)?", re.IGNORECASE
)
_BASELINE = re.compile(
    "spont.*|dark|gr[ae]y|rest(ing)?|passive|baseline|control|ctrl|saline|vehicle|pre|before"
    "|(label )?0|wt|wildtype|sham",
    re.IGNORECASE,
)


def is_baseline(condition: str) -> bool:
    """Whether this sounds like the condition that others are measured against."""
    return _BASELINE.fullmatch(condition) is not None


def guess_groups(names: Sequence[str], n_neurons: Sequence[int]) -> list[tuple[str, str]]:
    """(population, condition) for each recording.

    The condition is a familiar word such as "spontaneous". Failing that, it is the one word in
    which the name differs from that of another recording with as many neurons. The rest of the
    name is the population. A genotype such as "KO" is a condition too, of an animal of its own.
    """
    words = [re.findall(r"[^\s_.:,-]+", name) for name in names]
    groups = []
    for name, own, size in zip(names, words, n_neurons, strict=True):
        siblings = [other for other, n in zip(words, n_neurons, strict=True) if n == size]
        place = _familiar_word(own)
        if place is None:
            place = _only_difference(own, siblings)
        group = next(filter(_GROUP_WORD.fullmatch, own), None)
        if group is not None and _familiar_word(own) is None:
            groups.append((name, group))
        elif place is None:
            groups.append((name, NO_CONDITION))
        else:
            rest = " ".join(own[:place] + own[place + 1 :])
            groups.append((rest or f"{size:,} neurons", own[place].lower()))
    return groups


def _familiar_word(words: list[str]) -> int | None:
    places = [place for place, word in enumerate(words) if _CONDITION_WORD.fullmatch(word)]
    return max(places, default=None)


def _only_difference(words: list[str], siblings: list[list[str]]) -> int | None:
    places = []
    for other in siblings:
        if len(other) == len(words) > 1:
            differing = [place for place, word in enumerate(words) if word != other[place]]
            # A bare number is more often an animal or a day than a condition.
            if len(differing) == 1 and not words[differing[0]].isdecimal():
                places += differing
    return max(places, default=None)
