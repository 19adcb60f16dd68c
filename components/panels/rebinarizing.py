"""The one control that cuts a recording's spike times or traces again."""

import re
from contextlib import suppress

from dash import html

from gspviz.analysis.sensitivity import with_unit
from gspviz.components import controls
from gspviz.components.panel import Panel
from gspviz.components.view import View
from gspviz.compute.calls import call
from gspviz.compute.storage.library import Entry
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.recording import Recording

# For each kind of signal: its setting, its label, and what a typed 1 stands for.
_SETTINGS = {
    "spikes": ("bin_width", "Bin width (ms)", 1000),
    "traces": ("threshold", "Threshold (SD)", 1),
}


def control(view: View) -> html.Label | None:
    """A box for the recording in view. Typing in it sets ``cut``, for `working` to act on."""
    if not view.entry.keeps:
        return None
    setting, label, per_unit = _SETTINGS[view.entry.keeps]
    own = f"{per_unit * view.entry.provenance['choices'][setting]:.6g}"
    hint = "Type another value to cut the recording again. This cut stays in the library."
    return controls.text_box(view, "cut", label, own, hint=hint, width=5)


def working(view: View) -> list[html.Section | html.A] | None:
    """What takes the page's place while the recording is being cut, or else None."""
    if not (view.text("cut") and view.entry.keeps):
        return None
    return [CUTTING.card(view), controls.link("Back", view.url(None, cut=None))]


def describe(entry: Entry) -> str:
    """Such as "spikes at 20 ms"."""
    setting = _SETTINGS[entry.keeps][0]
    words = "traces" if entry.keeps == "traces" else "spikes"
    return f"{words} at {with_unit(setting, entry.provenance['choices'][setting])}"


def _cut(view: View) -> str:
    library, entry = view.workspace.library, view.entry
    if entry.cut_from and not entry.additions:  # the first cut knows its labels best
        with suppress(InputError):
            entry = library.entry(entry.cut_from)
    setting, label, per_unit = _SETTINGS[entry.keeps]
    try:
        value = float(view.text("cut").replace(",", ".")) / per_unit
    except ValueError:
        raise InputError(f"“{view.text('cut')}” will not do for {label}. Give a number.") from None
    if value != entry.provenance["choices"][setting]:
        cut = view.need(call(Recording.rebinarized, library.stored(entry), **{setting: value}))
        name = re.sub(r" at [-+.e\d]+ (ms|SD)$", "", entry.name)
        try:
            entry = library.add(
                cut, name=f"{name} at {with_unit(setting, value)}", cut_from=entry.id
            )
        except OSError as error:
            raise InputError(describe_os_error(error)) from error
    controls.navigate(view.url(None, rec=entry.id, cut=None), replace=True)
    return "Opening…"


CUTTING = Panel("cutting", "", "", _cut, kind="text")
