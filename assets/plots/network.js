// Choose among a network's layers and filter them, with no request. Every trace is made in
// components/figures/network/layers.py, which names what is read here. This adds only the selection.
"use strict";

(() => {
  const BEHIND_SELECTION = 0.55; // the share of their opacity that the other edges keep
  const MOST_UNDERLINED = 600; // edges; among more, a band beneath the selected ones would be hidden
  const markOf = (network, name) => (network.is_closeup ? "" : gspviz.marks.get(name));
  const keyed = (options, key) => options.find((option) => option.key === key);
  const pick = (values, points) =>
    ArrayBuffer.isView(values)
      ? values.constructor.from(points, (point) => values[point])
      : points.map((point) => values[point]);

  /** What the marks choose. A mark that this network does not offer leaves its default. */
  function chosen(network) {
    const [place, colour] = ["place", "colour"].map((name) => {
      const options = network[`${name}s`];
      return keyed(options, markOf(network, name)) ?? keyed(options, network[name]);
    });
    return { place, colour, only: colour.names?.indexOf(markOf(network, "only")) ?? -1 };
  }

  /** The neurons that pass the filters, by their place in `network.rows`. */
  function neuronsShown(network) {
    const { colour, only } = chosen(network);
    const grown = (network.step && Number(markOf(network, "grown"))) || Infinity;
    return [...network.rows.keys()].filter(
      (at) => !(network.step?.[at] >= grown) && (only < 0 || colour.groups[at] === only),
    );
  }

  /** A test of whether an edge passes the filters in this facet. */
  function edgeFilter(network, facet, isShown) {
    const { first, second, stability, support } = network;
    const [strength, stable, supported] = ["strength", "stable", "support"].map((name) =>
      Number(markOf(network, name)),
    );
    return (edge) =>
      isShown[first[edge]] &&
      isShown[second[edge]] &&
      !(facet.J[edge] < strength || stability?.[edge] < stable - 1e-6) &&
      !(support?.[edge] < supported);
  }

  /** A trace's coordinates, from a function of the neurons' own along one axis. */
  const located = (place, along) =>
    Object.fromEntries(Object.entries(place.at).map(([axis, values]) => [axis, along(values)]));

  const onNeurons = (place, neurons) => located(place, (values) => pick(values, neurons));

  const onEdges = ({ first, second }, place, edges, along) =>
    located(place, (values) => {
      const points = new Float32Array(along.length * edges.length);
      let at = 0;
      for (const edge of edges) {
        const [from, to] = [values[first[edge]], values[second[edge]]];
        for (const share of along) points[at++] = from + (share ?? NaN) * (to - from);
      }
      return points;
    });

  /** A trace with only these of its points. */
  function thinned(trace, points) {
    const kept = { ...trace, marker: { ...trace.marker } };
    for (const name of ["customdata", "text", "textposition"]) {
      if (trace[name]) kept[name] = pick(trace[name], points);
    }
    if (ArrayBuffer.isView(kept.marker.color)) kept.marker.color = pick(kept.marker.color, points);
    return kept;
  }

  /** The layers on edges, filtered. Each trace lists the `edges` that it keeps. */
  function edgeTraces(network, layers, passes) {
    const { place } = chosen(network);
    const kept = layers.map(({ edges }) => Array.from(edges).filter(passes));
    const count = (lists) => lists.reduce((sum, list) => sum + list.length, 0);
    // Long edges were faded for the whole crowd. They come back as the filters thin it.
    const relief = count(layers.map(({ edges }) => edges)) / count(kept);
    const isBehind = network.first.length > MOST_UNDERLINED && gspviz.selection.items().length;
    const traces = layers.map(({ trace, along, unfaded }, at) => {
      const made = { ...trace, ...onEdges(network, place, kept[at], along), edges: kept[at] };
      const opacity = (isBehind ? BEHIND_SELECTION : 1) * Math.min(unfaded, trace.opacity * relief);
      return unfaded ? { ...made, opacity: Math.max(opacity, 0.02) } : made;
    });
    return traces.filter(({ edges }) => edges.length);
  }

  /** The selected edges and their ends, as what goes beneath the lines and what goes above. */
  function selectionTraces(network, lines, ink) {
    const { rows, first, second } = network;
    const size = gspviz.selection.items()[0]?.length;
    if (!size || (network.is_closeup && size === 1)) return [[], []];
    const { place } = chosen(network);
    const isLit = gspviz.selection.lights(2);
    const isOn = (edge) => isLit([rows[first[edge]], rows[second[edge]]]);
    const lit = lines.flatMap(({ edges }) => edges.filter(isOn));
    const ends = [...new Set(lit.flatMap((edge) => [first[edge], second[edge]]))];
    const [isFew, silent] = [lit.length < 200, { hoverinfo: "skip", showlegend: false }];
    const edges = { ...onEdges(network, place, lit, [0, 1, null]), ...silent, mode: "lines" };
    edges.name = "Selected edges";
    const marker = { color: ink, size: isFew ? 5.5 : 2.5 };
    const neurons = { ...onNeurons(place, ends), ...silent, mode: "markers", marker };
    neurons.name = "Neighbours";
    if (first.length > MOST_UNDERLINED || place.at.z)
      return [[], [{ ...edges, line: { color: ink, width: isFew ? 1.8 : 0.7 } }, neurons]];
    const line = { color: gspviz.selection.AMBER, width: 7 };
    return [[{ ...edges, line, opacity: 0.4 }], [neurons]];
  }

  function facetTraces(network, facet, layers, data, ink) {
    const { place } = chosen(network);
    const [neurons, edges] = [1, 2].map((size) => ({
      ...data.find((trace) => trace.meta?.items === size),
      type: "scattergl",
    }));
    const points = neuronsShown(network);
    const isShown = new Uint8Array(network.rows.length);
    for (const point of points) isShown[point] = 1;

    const standing = (on) => layers.filter((layer) => layer[on]);
    const traces = edgeTraces(network, standing("edges"), edgeFilter(network, facet, isShown));
    const lines = traces.filter(({ mode }) => mode === "lines");
    for (const { trace, neurons: its } of standing("neurons")) {
      const kept = [...its.keys()].filter((at) => isShown[its[at]]);
      traces.push({ ...thinned(trace, kept), ...onNeurons(place, pick(its, kept)) });
    }
    const [{ trace, labels }] = standing("is_neurons");
    const dots = { ...thinned({ ...neurons, ...trace }, points), ...onNeurons(place, points) };
    if (labels) dots.hovertext = Array.from(dots.marker.color, (group) => labels[group]);
    traces.push(dots);
    if (markOf(network, "pick") === "edges") {
      Object.assign(dots, { hoverinfo: "skip", hovertemplate: "", meta: {} });
      const shown = lines.flatMap((line) => line.edges);
      const middles = onEdges(network, place, shown, [0.5]);
      traces.push({ ...thinned(edges, shown), ...middles, visible: true });
    }
    const [beneath, above] = selectionTraces(network, lines, ink);
    return [...beneath, ...traces, ...above];
  }

  /** The legend's entries, with the numbers of edges that the filters have left. */
  function legend(layers, place, traces) {
    return layers.flatMap(({ trace, is_counted }) => {
      const entry = { ...trace, ...located(place, () => [null]) };
      if (trace.mode !== "lines") return entry;
      const own = traces.filter(({ legendgroup }) => legendgroup === trace.legendgroup);
      const count = own.reduce((sum, { edges }) => sum + edges.length, 0).toLocaleString("en");
      if (is_counted) entry.name = entry.name.replace(/[\d,]+\)$/, `${count})`);
      return own.length ? entry : [];
    });
  }

  /** Plotly draws a scene's lines thinner, and its markers larger, than a flat plot's. */
  function inDepth({ line, marker, ...trace }) {
    if (line) trace.line = { ...line, width: 2 * line.width };
    if (marker) trace.marker = { ...marker, size: 0.6 * (marker.size ?? 9) + 0.5 };
    return { ...trace, type: "scatter3d" };
  }

  /** The traces to draw, given the server's. This also sets the placement in `layout`. */
  function restyle(network, data, layout, ink) {
    const { place, colour } = chosen(network);
    const layers = network.layers
      .filter(
        ({ places, colours }) =>
          (places?.includes(place.key) ?? true) && (colours?.includes(colour.key) ?? true),
      )
      .map((layer) => (colour.is_shading ? { ...layer, ...layer.when_shaded } : layer));
    const traces = network.facets.flatMap((facet, at) => {
      const own = layers.filter(({ facets }) => facets?.includes(at));
      const axes = place.at.z ? {} : facet.axes;
      return facetTraces(network, facet, own, data, ink).map((trace) => ({ ...trace, ...axes }));
    });
    const entries = layers.filter(({ facets }) => !facets);
    traces.push(...legend(entries, place, traces));

    const { shapes = [], annotations = [], ...axes } = structuredClone(place.layout);
    for (const [name, axis] of Object.entries(axes)) layout[name] = { ...layout[name], ...axis };
    const others = (layout.annotations ?? []).filter(({ name }) => name !== "scale");
    Object.assign(layout, { shapes, annotations: [...others, ...annotations] });
    // An attribute's legend only names the colours; the Show menu does the filtering.
    if (colour.names) Object.assign(layout.legend, { itemclick: false, itemdoubleclick: false });
    return traces.map((trace) => (place.at.z ? inDepth(trace) : { type: "scattergl", ...trace }));
  }

  /** Where these rows of the recording are drawn, once for each facet. */
  function locate(network, rows) {
    const { place } = chosen(network);
    const wanted = new Set(rows);
    const points = neuronsShown(network).filter((at) => wanted.has(network.rows[at]));
    const coordinates = onNeurons(place, points);
    return place.at.z ? [] : network.facets.map(({ axes }) => ({ ...coordinates, ...axes }));
  }

  gspviz.network = {
    MARKS: ["place", "colour", "only", "pick", "strength", "stable", "support", "grown"],
    chosen,
    locate,
    neuronsShown,
    restyle,
  };
})();
