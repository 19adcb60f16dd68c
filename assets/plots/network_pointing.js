// Point at an edge anywhere along its line to read about it, and click to select it. Plotly itself
// finds only points, and a neuron that it has found goes first.
"use strict";

(() => {
  const REACH = 5; // pixels
  const MOST_IN_SIGHT = 3000; // among more lines than this, one is under the pointer by chance

  function distance(x, y, [x0, y0, x1, y1]) {
    const [dx, dy] = [x1 - x0, y1 - y0];
    const share = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0), 1);
    return Math.hypot(x0 + share * dx - x, y0 + share * dy - y);
  }

  /** The edge whose line is nearest to this pixel of the plot, if any is within reach. */
  function edgeAt(div, x, y) {
    let [nearest, found, inSight] = [REACH, undefined, 0];
    for (const trace of gspviz.canvas.shownTraces(div)) {
      if (!trace.edges || trace.mode !== "lines") continue;
      const [across, up] = gspviz.plotlyInternals.axesOf(div, trace);
      if (!across?.holds(x) || !up?.holds(y)) continue;
      trace.edges.forEach((edge, at) => {
        const [x0, x1] = [across.toPixel(trace.x[3 * at]), across.toPixel(trace.x[3 * at + 1])];
        const [y0, y1] = [up.toPixel(trace.y[3 * at]), up.toPixel(trace.y[3 * at + 1])];
        inSight += (across.holds(x0) && up.holds(y0)) || (across.holds(x1) && up.holds(y1));
        const away = distance(x, y, [x0, y0, x1, y1]);
        if (away < nearest) [nearest, found] = [away, edge];
      });
    }
    return inSight <= MOST_IN_SIGHT ? found : undefined;
  }

  /** The lines of the hover label that Plotly would give this point of the trace of edges. */
  function labelOf({ hovertemplate, customdata, text }, edge) {
    const filled = hovertemplate.replace(
      /%\{(?:text|customdata\[(\d+)\]:(.*?))\}/g,
      (_, at, as) => {
        if (at === undefined) return text[edge];
        const value = customdata[edge][at];
        return as === "d" ? value : Number.isNaN(value) ? "none" : Number(value.toPrecision(3));
      },
    );
    const parser = new DOMParser(); // to undo the escaping, and drop the tags
    return filled
      .split("<br>")
      .map((line) => parser.parseFromString(line, "text/html").body.textContent);
  }

  /** `edges` gives the server's trace of the edges, as it is at the time. */
  gspviz.network.pointAtEdges = (div, edges, select) => {
    const label = gspviz.element("div", { className: "edge-label", role: "tooltip" });
    let [isOnNeuron, pressed] = [false, null];
    const under = ({ clientX, clientY, target }) => {
      const { left, top } = div.getBoundingClientRect();
      const [x, y] = [clientX - left, clientY - top];
      const isFree = !isOnNeuron && !target.closest(".legend, .modebar");
      return { x, y, edge: isFree ? edgeAt(div, x, y) : undefined };
    };
    div.on("plotly_hover", () => {
      isOnNeuron = true;
      label.remove();
    });
    div.on("plotly_unhover", () => (isOnNeuron = false));
    div.onpointerleave = () => label.remove();
    div.onpointermove = (event) => {
      const { x, y, edge } = event.buttons ? {} : under(event);
      if (edge === undefined) return label.remove();
      const lines = labelOf(edges(), edge).map((line) => gspviz.element("div", {}, line));
      label.replaceChildren(...lines);
      const side = x > div.clientWidth / 2 ? "calc(-100% - 12px)" : "12px";
      Object.assign(label.style, { left: `${x}px`, top: `${y}px`, translate: `${side} -50%` });
      if (!label.isConnected) div.append(label);
    };
    // While the button is down, Plotly covers the page to follow a drag, so no click arrives here.
    const release = ({ clientX, clientY }) => {
      const isStill = Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) < 4;
      if (isStill) select(gspviz.selection.itemAt(edges(), pressed.edge));
    };
    div.onpointerdown = (event) => {
      pressed = { ...under(event), clientX: event.clientX, clientY: event.clientY };
      if (pressed.edge === undefined || event.button) return;
      document.addEventListener("pointerup", release, { once: true });
    };
  };
})();
