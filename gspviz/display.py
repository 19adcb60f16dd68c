"""How results show themselves: their numbers in sentences, and their cards in a notebook."""

from collections.abc import Mapping
from html import escape


def card(title: str, facts: Mapping[str, object], sentence: str = "") -> str:
    """HTML for ``_repr_html_``. All is escaped. Facts that are None or "" are left out."""
    rows = "".join(
        f'<tr><th style="text-align:left;font-weight:normal;opacity:0.7">{escape(name)}</th>'
        f'<td style="text-align:left">{escape(str(value))}</td></tr>'
        for name, value in facts.items()
        if value is not None and value != ""
    )
    lead = f'<p style="max-width:44em">{escape(sentence)}</p>' if sentence else ""
    return f"<div><b>{escape(title)}</b>{lead}<table>{rows}</table></div>"


def significant(value: float, digits: int = 3) -> str:
    """This many significant digits, or all before the point. No power of ten, and a true minus."""
    if abs(value) < 1e-9:
        return "0"
    decimals = digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2] or 0)
    return f"{value:,.{max(decimals, 0)}f}".replace("-", "−")
