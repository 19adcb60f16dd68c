"""A colour for each condition. None is the blue or orange of a coupling's sign."""

import colorsys
from collections.abc import Iterable

_FIRST = ("#8250c8", "#12a5a0", "#b5a000", "#d1307a", "#4c9a2a", "#8a6248", "#3b3f99", "#e58fd0")


def condition_colour(place: int) -> str:
    """For the condition at this place, from 0. Past the eighth, hues turn by the golden ratio."""
    if place < len(_FIRST):
        return _FIRST[place]
    hue = 0.17 + 0.76 * (place * 0.618034 % 1)  # from yellow round to pink, so never orange
    channels = colorsys.hls_to_rgb(hue, 0.38 + 0.1 * (place % 3), 0.55)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


def colours_against(reference: str, conditions: Iterable[str]) -> dict[str, str]:
    """The reference looks like B on the Compare page, and the first of the others like A."""
    order = [condition for condition in conditions if condition != reference]
    order.insert(1, reference)
    return {condition: condition_colour(place) for place, condition in enumerate(order)}
