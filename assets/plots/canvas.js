// Paint the large traces, those of type "scattergl", on a plain canvas in place of WebGL. That
// works on remote desktops, compiles no shaders, and has no limit on the plots that a page holds.
// Plotly does the axes, legends, hovering and the lasso. It is given the points to do so only
// once the pointer has entered the plot, since taking them in costs more than painting them.
"use strict";

(() => {
  const SHADES = 48;
  const UNKNOWN = "#949ca8";
  const layers = new WeakMap(); // by plot: its two canvases, its traces and its spotlight

  const isDrawn = (div) => Boolean(div.data);
  const isPainted = ({ type, mode, showlegend, error_x, error_y }) =>
    type === "scattergl" &&
    !(error_x || error_y) &&
    (mode === "markers" || (mode === "lines" && showlegend === false));

  /** What Plotly gets: the same data, of which it draws next to nothing. */
  function placeholder(trace, layout, isPointedAt) {
    if (trace.type !== "scattergl") return trace;
    if (!isPainted(trace) || trace.x[0] === null) return { ...trace, type: "scatter" };
    const { marker, mode, showlegend, hoverinfo } = trace;
    const isFramed = showlegend === false && layout.xaxis?.range && layout.yaxis?.range;
    const isStyled = marker?.size && (typeof marker.color === "string" || "cmin" in marker);
    const canWait = isFramed && isStyled && !marker.colorbar;
    if (mode === "lines" || (canWait && (!isPointedAt || hoverinfo === "skip")))
      return { ...trace, type: "scatter", visible: false };
    const unseen = showlegend === false && { opacity: 0 };
    return { ...trace, ...unseen, type: "scatter", marker: { ...marker, maxdisplayed: 1 } };
  }

  /** An empty trace on the same axes. Plotly does not set up axes that only hidden traces use. */
  const ANCHOR = { x: [null], y: [null], showlegend: false, meta: { isAnchor: true } };
  const anchor = ({ xaxis, yaxis }) => ({ ...ANCHOR, xaxis, yaxis });

  /** Whether a trace is switched on, given what the user has done in the legend. */
  function isShown(div, at) {
    const { visible, legendgroup } = layers.get(div).traces[at];
    if (visible === false) return false;
    const isOwnSwitch = div.data[at].visible !== false;
    const inGroup = div.data.filter((key) => legendgroup && key.legendgroup === legendgroup);
    return (isOwnSwitch ? [div.data[at]] : inGroup).every((key) => key.visible !== "legendonly");
  }

  /** Call `paint` with a trace's scales, clipped to its subplot. */
  function within(context, div, trace, paint) {
    const [x, y] = gspviz.plotlyInternals.axesOf(div, trace);
    if (!x || !y) return;
    context.save();
    context.beginPath();
    context.rect(x.start, y.start, x.length, y.length);
    context.clip();
    paint(x.toPixel, y.toPixel);
    context.restore();
  }

  // Each segment is stroked on its own, so that where many cross, the colour builds up.
  function paintLines(context, { x, y, line, opacity = 1 }, toX, toY) {
    Object.assign(context, {
      strokeStyle: line.color,
      lineWidth: line.width,
      globalAlpha: opacity,
    });
    context.setLineDash(line.dash === "dot" ? [1.5, 3] : []);
    for (let at = 1; at < x.length; at++) {
      if (Number.isNaN(x[at - 1] + x[at])) continue;
      context.beginPath();
      context.moveTo(toX(x[at - 1]), toY(y[at - 1]));
      context.lineTo(toX(x[at]), toY(y[at]));
      context.stroke();
    }
  }

  /** A function from a point to its colour. */
  function colours({ color, colorscale, cmin, cmax }) {
    if (typeof color === "string") return () => color;
    if (!colorscale) return (at) => color[at];
    const count = Math.max(SHADES, colorscale.length / 2);
    const ramp = gspviz.element("canvas", { width: count * 8, height: 1 });
    const context = ramp.getContext("2d", { willReadFrequently: true });
    context.fillStyle = context.createLinearGradient(0, 0, ramp.width, 0);
    for (const [stop, colour] of colorscale) context.fillStyle.addColorStop(stop, colour);
    context.fillRect(0, 0, ramp.width, 1);
    const { data } = context.getImageData(0, 0, ramp.width, 1);
    const shades = [];
    return (at) => {
      if (!Number.isFinite(color[at])) return UNKNOWN;
      const share = Math.max(0, (color[at] - cmin) / (cmax - cmin || 1));
      const shade = Math.min(ramp.width - 1, Math.floor(share * ramp.width));
      return (shades[shade] ??= `rgb(${data.subarray(4 * shade, 4 * shade + 3)})`);
    };
  }

  function paintMarkers(context, { x, y, marker, opacity = 1 }, toX, toY) {
    const colourOf = colours(marker);
    const { size, symbol = "circle", line } = marker;
    const isOpen = String(symbol).endsWith("-open");
    context.globalAlpha = opacity * (marker.opacity ?? 1);
    Object.assign(context, { strokeStyle: line?.color, lineWidth: line?.width || 1 });
    const isSized = typeof size !== "number";
    let colour;
    for (let at = 0; at < x.length; at++) {
      const left = toX(x[at]);
      const top = toY(y[at]);
      const radius = (isSized ? size[at] : size) / 2;
      if (!Number.isFinite(left + top)) continue;
      const next = colourOf(at);
      if (next !== colour) context[isOpen ? "strokeStyle" : "fillStyle"] = colour = next;
      if (radius <= 1.25) {
        // So small a square looks round, and is several times quicker.
        context.fillRect(left - 0.89 * radius, top - 0.89 * radius, 1.77 * radius, 1.77 * radius);
        continue;
      }
      context.beginPath();
      if (String(symbol).startsWith("diamond")) {
        const reach = 1.3 * radius;
        context.moveTo(left - reach, top);
        context.lineTo(left, top - reach);
        context.lineTo(left + reach, top);
        context.lineTo(left, top + reach);
        context.closePath();
      } else context.arc(left, top, radius, 0, 2 * Math.PI);
      if (!isOpen) context.fill();
      if (isOpen || line?.width) context.stroke();
    }
  }

  /** A cleared canvas of the plot's size, between its SVG traces and its labels. */
  function cleared(div, canvas) {
    const { clientWidth: width, clientHeight: height } = div;
    const ratio = Math.max(devicePixelRatio, 1);
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    if (!canvas.isConnected) gspviz.plotlyInternals.canvasLayer(div).append(canvas);
    const context = canvas.getContext("2d", { willReadFrequently: true }); // so, not on a GPU
    context.scale(ratio, ratio);
    return context;
  }

  function paintSpotlight(div) {
    const { above, spotlight, color } = layers.get(div);
    const dots = spotlight?.() ?? [];
    if (!dots.length) return above.remove();
    const context = cleared(div, above);
    for (const trace of dots) {
      const size = trace.x.length > 300 ? 4 : 7;
      const marker = { color, size, line: { color: "#16202c", width: 0.5 } };
      within(context, div, trace, (...to) => paintMarkers(context, { ...trace, marker }, ...to));
    }
  }

  function paint(div) {
    const { main, traces } = layers.get(div);
    if (!traces.some(isPainted)) main.remove();
    else {
      const context = cleared(div, main);
      traces.forEach((trace, at) => {
        if (!isPainted(trace) || !isShown(div, at)) return;
        within(context, div, trace, (...to) => {
          if (trace.mode === "lines") paintLines(context, trace, ...to);
          else
            paintMarkers(
              context,
              { ...trace, marker: gspviz.plotlyInternals.marker(div, at) ?? trace.marker },
              ...to,
            );
        });
      });
    }
    paintSpotlight(div);
  }

  gspviz.canvas = {
    isShown,
    shownTraces: (div) =>
      isDrawn(div) && !layers.get(div).isReacting
        ? layers.get(div).traces.filter((_, at) => isShown(div, at))
        : [],

    /** `Plotly.react`, with the large traces painted here. */
    async react(div, traces, layout, configuration) {
      const isNew = !isDrawn(div);
      const canvas = () => gspviz.element("canvas", { className: "painted" });
      if (isNew) layers.set(div, { main: canvas(), above: canvas() });
      const state = Object.assign(layers.get(div), { traces, isReacting: true });
      const placeholders = (frame) => [
        ...state.traces.map((trace) => placeholder(trace, frame, state.isPointedAt)),
        ...state.traces.filter((trace) => trace.type === "scattergl" && trace.marker).map(anchor),
      ];
      try {
        await Plotly.react(div, placeholders(layout), layout, configuration);
      } finally {
        state.isReacting = false;
      }
      if (!isDrawn(div)) return; // it was removed meanwhile
      paint(div);
      if (!isNew) return;
      const soon = () => {
        if (state.isReacting) return;
        state.frame ||= requestAnimationFrame(() => {
          state.frame = 0;
          if (isDrawn(div) && !state.isReacting) paint(div);
        });
      };
      const handOverPoints = () => {
        state.isPointedAt = true;
        if (!isDrawn(div) || layers.get(div) !== state) return;
        const [before, after] = [div.data, placeholders(div.layout)];
        const waited = (trace, at) => trace.visible !== false && before[at].visible === false;
        if (after.some(waited)) Plotly.react(div, after, div.layout);
      };
      div.addEventListener("pointermove", handOverPoints, { once: true, capture: true });
      div.on("plotly_afterplot", soon);
      div.on("plotly_relayouting", soon);
    },

    /** Light the points that `find` returns, above all else. This redraws nothing but them. */
    spotlight(div, find, color) {
      if (!layers.has(div) || !isDrawn(div)) return;
      Object.assign(layers.get(div), { spotlight: find, color });
      paintSpotlight(div);
    },
  };
})();
