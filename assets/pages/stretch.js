// A stretch of the raster's time: pick it, light its active neurons, and play it as a movie.
// It is the mark "stretch", as "start_stop" in samples.
"use strict";

(() => {
  const { element, raster } = gspviz;
  const FRAME = 100; // milliseconds
  const GREEN = "#009e73"; // as the band is
  const HINT = "Drag across the population rate to see who is active then.";
  const find = (selector) => document.querySelector(`.stretch-tools ${selector}`);
  const band = element("div", { className: "stretch-band" });
  const picker = element("div", { className: "stretch-picker", title: HINT });
  const ends = ["From", "To"].map(() => element("input", { type: "text", size: 6 }));
  let lit = {}; // the stretch that is lit, and for which card
  let lighting = null;
  let movie = null;

  function stretch() {
    const [start, stop] = gspviz.marks.get("stretch").split("_").map(Number);
    const isWhole = Number.isInteger(start) && Number.isInteger(stop);
    return isWhole && start >= 0 && start < stop ? [start, stop] : null;
  }

  function pick(one, other) {
    const { samples } = raster.clock();
    const start = Math.min(Math.max(Math.min(one, other), 0), samples - 1);
    const stop = Math.min(Math.max(one, other, start + 1), samples);
    gspviz.marks.set({ stretch: `${start}_${stop}` });
  }

  const axis = (id) => gspviz.plotlyInternals.axis(raster.plot(), id);
  const timeOf = (sample) => raster.clock().origin + raster.clock().step * sample;
  const sampleAt = (time) => Math.round((time - raster.clock().origin) / raster.clock().step);

  /** Lay the band over the stretch, and the picker over the population rate. */
  function overlay() {
    const [time, neurons, rate] = ["x", "y", "y2"].map(axis);
    const box = raster.card().querySelector(".plot");
    if (band.parentNode !== box) box.append(band, picker);
    const place = ({ style }, left, right, bottom) =>
      Object.assign(style, {
        left: `${left}px`,
        width: `${Math.max(right - left, 2)}px`,
        top: `${rate.start}px`,
        height: `${bottom.start + bottom.length - rate.start}px`,
      });
    const end = time.start + time.length;
    place(picker, time.start, end, rate);
    const [left, right] = (stretch() ?? []).map((sample) => time.toPixel(timeOf(sample)));
    band.hidden = !(right > time.start && left < end);
    place(band, Math.max(left, time.start), Math.min(right, end), neurons);
  }

  function showEnds() {
    const { unit } = raster.clock();
    const place = find(".stretch-ends");
    if (!place.contains(ends[0])) {
      const field = (name, input) =>
        element("label", { className: "field" }, element("span", {}, `${name} (${unit})`), input);
      place.replaceChildren(field("From", ends[0]), field("To", ends[1]));
    }
    ends.forEach((input, end) => {
      const time = stretch() ? String(Number(timeOf(stretch()[end]).toPrecision(10))) : "";
      if (input.dataset.shown !== time) input.value = input.dataset.shown = time;
    });
  }

  function describe({ rows, label, compare }) {
    const count = `${rows.length.toLocaleString("en")} neuron${rows.length === 1 ? "" : "s"}`;
    const words = `${count} active, at twice the usual rate or more${label && ` · ${label}`}`;
    const small = { className: "button small" };
    const onclick = () => {
      setPlaying(false);
      gspviz.marks.set({ stretch: "" });
    };
    find(".stretch-words").replaceChildren(
      element("span", {}, words),
      ...(compare && !movie ? [element("a", { ...small, href: compare }, "Send to Compare")] : []),
      ...(movie ? [] : [element("button", { ...small, onclick }, "Clear the stretch")]),
    );
  }

  /** One request at a time; the last stretch picked is the one that ends up lit. */
  async function light() {
    while (raster.card()) {
      const wanted = { at: String(stretch()), raster: raster.card(), movie };
      if (Object.keys(wanted).every((key) => wanted[key] === lit[key])) break;
      lit = wanted;
      const answer = stretch() && (await raster.ask("stretch", { samples: stretch() }));
      if (raster.card() !== wanted.raster) continue;
      if (answer) describe(answer);
      else find(".stretch-words").replaceChildren(HINT);
      gspviz.plots.spotlight(answer?.rows, GREEN);
      if (!answer) setPlaying(false);
    }
  }

  function update() {
    if (!raster.card()) return;
    overlay();
    showEnds();
    lighting ??= light().finally(() => (lighting = null));
  }

  function setPlaying(isPlaying) {
    if (isPlaying === Boolean(movie)) return;
    movie = isPlaying ? Symbol() : null;
    const button = find(".play button");
    if (button) button.textContent = isPlaying ? "Pause" : "Play";
    if (isPlaying) play(movie);
    else update();
  }

  /** Step by the stretch's own length, round and round the times in view. */
  async function play(mine) {
    const card = raster.card();
    while (movie === mine && raster.card() === card) {
      const [first, last] = raster.inView();
      const [start, stop] = stretch() ?? [first - 1, first];
      const next = stop >= first && 2 * stop - start <= last ? stop : first;
      pick(next, next + stop - start);
      await Promise.all([lighting, new Promise((resolve) => setTimeout(resolve, FRAME))]);
    }
    if (movie === mine) setPlaying(false);
  }

  gspviz.actions.play = () => raster.card() && setPlaying(!movie);
  document.addEventListener("keydown", (event) => {
    if (event.key !== " " || !raster.card() || gspviz.isTyping(event)) return;
    if (event.target.closest("button") && !gspviz.marks.get("full")) return;
    event.preventDefault();
    gspviz.actions.play();
  });

  picker.onpointerdown = (down) => {
    const under = ({ clientX }) =>
      sampleAt(axis("x").fromPixel(clientX - raster.plot().getBoundingClientRect().left));
    const anchor = under(down);
    picker.setPointerCapture(down.pointerId);
    picker.onpointermove = (move) => pick(anchor, under(move));
    picker.onlostpointercapture = () => (picker.onpointermove = null);
    pick(anchor, anchor);
  };

  for (const input of ends) {
    input.onchange = () => {
      const [from, to] = ends.map(({ value }) => (value.trim() ? sampleAt(Number(value)) : null));
      if ([from, to].some(Number.isNaN)) gspviz.toast("Give each time as a number.", "warning");
      else if (from === null && to === null) gspviz.marks.set({ stretch: "" });
      else if (input === ends[0] && from !== null) pick(from, Math.max(from, to ?? from));
      else pick(from ?? 0, to ?? Infinity);
    };
  }

  gspviz.on("changed", () => {
    if (!lit.raster || lit.raster.isConnected) return;
    lit = {};
    gspviz.plots.spotlight(null);
  });
  gspviz.on("marks", update);
  gspviz.on("drawn", update);
})();
