// Draw figures. What is on screen is always the server's figure with the marks applied to it.
"use strict";

(() => {
  const ARRAYS = {
    f8: Float64Array,
    f4: Float32Array,
    i4: Int32Array,
    u4: Uint32Array,
    i2: Int16Array,
    u2: Uint16Array,
    i1: Int8Array,
    u1: Uint8Array,
  };
  const plots = new Map(); // by card
  let spotlit = { rows: [] };

  /** Plotly for Python sends arrays as base64. */
  function decode(value) {
    if (typeof value?.bdata === "string") {
      const text = atob(value.bdata);
      const bytes = new Uint8Array(text.length);
      for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
      const flat = new ARRAYS[value.dtype](bytes.buffer);
      const [rows, width] = String(value.shape ?? "")
        .split(",")
        .map(Number);
      if (!width) return flat;
      return Array.from({ length: rows }, (_, row) =>
        flat.subarray(row * width, (row + 1) * width),
      );
    }
    if (Array.isArray(value) && typeof value[0] === "object") return value.map(decode);
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, decode(part)]));
  }

  const zoomMark = (plot) => `zoom.${plot.layout.meta?.link ?? plot.card.dataset.panel}`;
  const isSelectable = (plot) => plot.data.some((trace) => trace.meta?.items);

  /** The figure with the marks applied. `theme` decides the colour of highlights. */
  function compose(plot, theme) {
    const ink = theme === "dark" ? "#f2f5f9" : "#16202c";
    let data = plot.data.map((trace) => ({ ...trace }));
    const layout = structuredClone(plot.layout);
    for (const trace of theme === "dark" ? data : []) {
      if (trace.meta?.dark) trace.marker = { ...trace.marker, ...trace.meta.dark };
    }
    if (plot.network) data = gspviz.network.restyle(plot.network, data, layout, ink);
    gspviz.selection.highlight(data, ink);
    if (layout.scene && !gspviz.depth.isAvailable) gspviz.depth.flatten({ data, layout });
    const zoom = gspviz.marks.get(zoomMark(plot)).split("_").map(Number);
    if (zoom.length === 4 && zoom.every(Number.isFinite)) {
      layout.xaxis = { ...layout.xaxis, range: zoom.slice(0, 2), autorange: false };
      layout.yaxis = { ...layout.yaxis, range: zoom.slice(2), autorange: false };
    }
    // What the user did in the legend, the toolbar or the 3-D scene survives a redraw.
    for (const part of ["legend", "modebar"]) layout[part] = { ...layout[part], uirevision: 1 };
    Object.assign(layout.modebar, {
      bgcolor: "rgba(0,0,0,0)",
      color: "#8a94a3",
      activecolor: "#1479c2",
      orientation: "v",
    });
    return { data, layout };
  }

  function configuration(plot, layout) {
    const reset = { name: "Reset the view", icon: Plotly.Icons.home, click: () => resetZoom(plot) };
    plot.buttons ??= [["zoom2d", "pan2d", ...(isSelectable(plot) ? ["lasso2d"] : []), reset]];
    const inSpace = [["tableRotation", "zoom3d", "pan3d", "resetCameraLastSave3d"]];
    return {
      displaylogo: false,
      doubleClick: false,
      modeBarButtons: layout.scene ? inSpace : plot.buttons,
      scrollZoom: plot.card.hasAttribute("data-full") ? true : "gl3d",
      showSendToCloud: false,
      showTips: false,
    };
  }

  const resetZoom = (plot) => gspviz.marks.set({ [zoomMark(plot)]: "" });

  function applySpotlight({ div, network }) {
    if (network)
      gspviz.canvas.spotlight(
        div,
        () => gspviz.network.locate(network, spotlit.rows),
        spotlit.colour,
      );
  }

  /** Redraw if a mark that matters to this plot has changed; never twice at once. */
  async function refresh(plot) {
    const theme = document.documentElement.dataset.theme;
    const names = [
      zoomMark(plot),
      "full",
      ...(isSelectable(plot) ? ["sel"] : []),
      ...(plot.network ? gspviz.network.MARKS : []),
    ];
    const wanted = JSON.stringify([theme, plot.version, ...names.map(gspviz.marks.get)]);
    if (plot.busy || plot.drawn === wanted || plots.get(plot.card) !== plot) return;
    plot.busy = true;
    try {
      await new Promise(requestAnimationFrame);
      if (plots.get(plot.card) !== plot) return;
      const { data, layout } = compose(plot, theme);
      plot.size ??= `${plot.div.clientWidth} ${plot.div.clientHeight}`;
      await gspviz.canvas.react(plot.div, data, layout, configuration(plot, layout));
      if (plots.get(plot.card) !== plot) return;
      if (!plot.drawn) listen(plot);
      if (spotlit.rows.length) applySpotlight(plot);
      plot.drawn = wanted;
      plot.card.dataset.drawn = "true";
      gspviz.emit("drawn");
    } finally {
      plot.busy = false;
    }
    refresh(plot);
  }

  function listen(plot) {
    const { div, card } = plot;
    const select = (points) => {
      const items = points
        .filter(({ data }) => data.meta?.items)
        .map(({ data, pointNumber }) => gspviz.selection.itemAt(data, pointNumber));
      gspviz.selection.set(
        items.filter((item) => item.length === items[0].length),
        card.dataset.panel,
      );
    };
    div.on(
      "plotly_click",
      ({ points }) => points[0].data.meta?.items && select(points.slice(0, 1)),
    );
    div.on("plotly_selected", (event) => {
      if (!event || plot.busy) return;
      plot.version++; // redraw even if the selection is the same, to remove the lasso
      select(event.points);
      refresh(plot);
    });
    div.on("plotly_doubleclick", () => resetZoom(plot));
    div.on("plotly_relayout", (changes) => {
      if (!Object.keys(changes).some((name) => /^[xy]axis\d*\.range/.test(name))) return;
      const ends = [...div.layout.xaxis.range, ...div.layout.yaxis.range];
      gspviz.marks.set({
        [zoomMark(plot)]: ends.map((end) => Number(Number(end).toPrecision(10))).join("_"),
      });
    });
    if (plot.network) {
      const edges = () => plot.data.find((trace) => trace.meta?.items === 2);
      gspviz.network.pointAtEdges(div, edges, (edge) =>
        gspviz.selection.set([edge], card.dataset.panel),
      );
    }
    plot.watcher = new ResizeObserver(() => {
      const now = `${div.clientWidth} ${div.clientHeight}`;
      if (now !== plot.size && div.clientWidth) Plotly.Plots.resize(div);
      plot.size = now;
    });
    plot.watcher.observe(div);
  }

  gspviz.plots = {
    compose: (card, theme) => compose(plots.get(card), theme),

    /** The rows of the neurons that a plot holds, in rising order. */
    neurons: (card) =>
      plots
        .get(card)
        ?.data.find((trace) => trace.meta?.items === 1)
        .customdata.map(([row]) => row) ?? [],

    /** An item's name, if the recording names its neurons and some plot holds them. */
    nameOf(item) {
      const traces = [...plots.values()].flatMap((plot) => plot.data);
      const named = traces.filter((trace) => trace.meta?.items === 1 && trace.text);
      const labels = item.map((row) =>
        named
          .map((trace) => trace.text[trace.customdata.findIndex(([each]) => each === row)])
          .find(Boolean),
      );
      if (!labels.every(Boolean)) return undefined;
      return new DOMParser().parseFromString(labels.join(" – "), "text/html").body.textContent; // undo the escaping
    },

    /** Light these rows of the recording on every network, quickly enough for a movie. */
    spotlight(rows, colour = gspviz.selection.AMBER) {
      spotlit = { rows: rows ?? [], colour };
      plots.forEach(applySpotlight);
    },

    show(card, figure) {
      const plot = plots.get(card) ?? { card, div: card.querySelector(".plot > div"), version: 0 };
      Object.assign(plot, { data: figure.data.map(decode), layout: decode(figure.layout) });
      plot.network = plot.layout.meta?.network; // large, and of no use to Plotly
      delete plot.layout.meta?.network;
      plot.version++;
      plots.set(card, plot);
      card.classList.toggle("has-network", Boolean(plot.network));
      if (plot.network) gspviz.network.addControls(card, plot.network, zoomMark(plot));
      refresh(plot);
    },

    /** Remove a plot, and free what it holds. */
    clear(card) {
      const plot = plots.get(card);
      if (!plot) return;
      plots.delete(card);
      plot.watcher?.disconnect();
      Plotly.purge(plot.div);
      plot.div.replaceChildren();
      card.querySelector(".plot-controls")?.replaceChildren();
      delete card.dataset.drawn;
    },
  };

  gspviz.on("marks", () => plots.forEach(refresh));
  gspviz.on("changed", () => {
    for (const card of plots.keys()) if (!card.isConnected) gspviz.plots.clear(card);
    if (!plots.size) spotlit = { rows: [] };
  });
})();
