// The whole raster: after a zoom or a selection, fetch just the cells that the screen can show.
"use strict";

(() => {
  const ZOOM = "zoom.whole-raster";
  const CELL = 1.25; // pixels
  const card = () => document.querySelector('[data-panel="whole-raster"][data-drawn]');
  const plot = () => card()?.querySelector(".js-plotly-plot");
  const shown = new WeakMap(); // by card: the request that its figure answers
  let isFetching = false;
  let selection = gspviz.marks.get("sel");

  gspviz.raster = {
    card,
    plot,

    /** `origin`, `step` and `unit` of the time axis, and the number of `samples`. */
    clock: () => plot().layout.meta.raster,

    /** The samples in view, as [start, stop]. */
    inView() {
      const { origin, step, samples } = this.clock();
      const ends = plot().layout.xaxis.range.map((time) => Math.round((time - origin) / step));
      const start = Math.min(Math.max(ends[0], 0), samples - 1);
      return [start, Math.min(Math.max(ends[1], start + 1), samples)];
    },

    /** The server's answer, or null once the user has been told why there is none. */
    async ask(route, body) {
      const address = gspviz.url(`/raster/${route}?${gspviz.queryOf(card())}`);
      const headers = { "Content-Type": "application/json" };
      try {
        const answer = await fetch(address, {
          method: "POST",
          headers,
          body: JSON.stringify(body),
        });
        if (answer.status === 200) return await answer.json();
        gspviz.toast(await answer.text(), "warning");
      } catch {
        if (card())
          gspviz.toast("gspviz is not answering, so the raster stays as it is.", "failed");
      }
      return null;
    },
  };

  function wanted() {
    const { origin, step } = gspviz.raster.clock();
    const [x, y] = gspviz.plotlyInternals.axesOf(plot(), {});
    const request = {
      selected: [...new Set(gspviz.selection.items().flat())],
      screen: [y.length, x.length].map((pixels) => Math.round(pixels / CELL)),
    };
    const zoom = gspviz.marks.get(ZOOM).split("_").map(Number);
    if (zoom.length !== 4 || !zoom.every((end) => Math.abs(end) < 1e12)) return request;
    const covering = (ends) => [Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends))];
    const samples = covering(zoom.slice(0, 2).map((time) => (time - origin) / step));
    return { ...request, samples, places: covering(zoom.slice(2).map((place) => place + 0.5)) };
  }

  /** A new figure can move the axes by a few pixels, which must not ask for yet another. */
  function identity({ screen, ...request }) {
    const { clientWidth, clientHeight } = card().querySelector(".plot");
    return screen && JSON.stringify([request, clientWidth, clientHeight]);
  }

  async function update() {
    const asking = card();
    if (!asking || isFetching) return;
    const request = wanted();
    if (shown.get(asking) === identity(request)) return;
    shown.set(asking, identity(request));
    isFetching = true;
    const figure = await gspviz.raster.ask("window", request);
    isFetching = false;
    if (figure && asking === card()) gspviz.plots.show(asking, figure);
    update();
  }

  /** Other rows come with another selection, so a zoom on the old ones keeps only its times. */
  function showAllRows() {
    const before = selection;
    selection = gspviz.marks.get("sel");
    const zoom = gspviz.marks.get(ZOOM).split("_");
    const isSome = (text) => /[-.]/.test(text);
    if (before === selection || !card() || zoom.length !== 4) return;
    if (!isSome(before) && !isSome(selection)) return;
    const chosen = new Set(gspviz.selection.items().flat()).size;
    const rows = chosen > 1 ? chosen : gspviz.raster.clock().neurons;
    gspviz.marks.set({ [ZOOM]: [...zoom.slice(0, 2), rows - 0.5, -0.5].join("_") });
  }

  gspviz.on("marks", () => {
    showAllRows();
    update();
  });
  gspviz.on("drawn", update);
  gspviz.whenMounted('[data-panel="whole-raster"] .plot', (box) =>
    new ResizeObserver(() => setTimeout(update, 300)).observe(box),
  );
})();
