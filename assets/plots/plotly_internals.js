// All that the scripts know of Plotly beyond its documented interface, which does not say where an
// axis lies on the screen, how far it has been dragged, or which defaults a marker was given.
// pyproject.toml bounds Plotly's version, and tests/browser/test_plotly_internals.py checks each.
"use strict";

gspviz.plotlyInternals = {
  /** The axis "x", "y2" and so on, in pixels from the plot's top left. Undefined if not drawn. */
  axis(div, id) {
    const axis = div._fullLayout?.[`${id[0]}axis${id.slice(1)}`];
    const { _offset: start, _length: length, range } = axis ?? {};
    if (!length) return undefined;
    const isUpright = id[0] === "y";
    const slope = (isUpright ? -length : length) / (range[1] - range[0]);
    const origin = start + (isUpright ? length : 0) - slope * range[0];
    const linear = axis.type === "linear" ? (value) => value ?? NaN : axis.d2l;
    return {
      start,
      length,
      holds: (pixel) => pixel >= start && pixel <= start + length,
      toPixel: (value) => origin + slope * linear(value),
      fromPixel: (pixel) => (pixel - origin) / slope, // on a linear axis
    };
  },

  /** The two axes of a trace. */
  axesOf(div, { xaxis = "x", yaxis = "y" }) {
    return [xaxis, yaxis].map((id) => this.axis(div, id));
  },

  /** The marker of the trace at this place, with its default size, colours and their range. */
  marker: (div, at) => div._fullData[at].marker,

  /** The element that lies above a plot's SVG traces and beneath its labels. */
  canvasLayer: (div) => div.querySelector(".gl-container"),
};
