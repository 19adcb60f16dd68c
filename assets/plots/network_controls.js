// The controls in a network plot's header. Each sets a mark, so all networks on a page follow it.
"use strict";

(() => {
  const { element } = gspviz;
  const REPLAY_MILLISECONDS = 9000;
  let replaying = false;

  /** A labelled input that `sync` keeps in step with the marks. */
  function field(label, inputs, sync) {
    const made = element(
      "label",
      { className: "plot-control" },
      element("span", {}, label),
      ...inputs,
    );
    made.sync = sync;
    sync();
    return made;
  }
  gspviz.on("marks", () =>
    document.querySelectorAll(".plot-control").forEach((each) => each.sync()),
  );

  /** A menu of `[value, label]`, of which `usual` needs no mark. */
  function menu(label, name, options, usual, alsoClear) {
    const input = gspviz.select(options, "");
    input.ariaLabel = input.title = label;
    input.onchange = () => {
      const value = input.value === usual ? "" : input.value;
      gspviz.marks.set({ [name]: value, ...(alsoClear && { [alsoClear]: "" }) }, { step: true });
    };
    return field(label, [input], () => {
      const mark = gspviz.marks.get(name);
      input.value = options.some(([value]) => value === mark) ? mark : usual;
    });
  }

  function slider(label, name, { min, max, step, rest, show }) {
    const input = element("input", { type: "range", min, max, step, ariaLabel: label });
    const output = element("span", { className: "reading" });
    input.oninput = () => {
      replaying = false;
      gspviz.marks.set({ [name]: Number(input.value) === rest ? "" : input.value });
    };
    return field(label, [output, input], () => {
      input.value = gspviz.marks.get(name) || rest;
      output.textContent = show(Number(input.value));
    });
  }

  function replay(neurons) {
    replaying = !replaying;
    const start = performance.now();
    const advance = () => {
      document.body.classList.toggle("replaying", replaying);
      if (!replaying) return;
      const share = (performance.now() - start) / REPLAY_MILLISECONDS;
      replaying = share < 1;
      gspviz.marks.set({ grown: replaying ? Math.ceil(2 + (neurons - 2) * share ** 2) : "" });
      setTimeout(() => requestAnimationFrame(advance), 100);
    };
    advance();
  }
  gspviz.on("changed", () => (replaying &&= Boolean(document.querySelector(".replay"))));

  /** Show only one group of the attribute that colours the neurons, or select that group. */
  function groupControls(card, network) {
    const input = element("select", { ariaLabel: "Show", title: "Show" });
    input.onchange = () => gspviz.marks.set({ only: input.value }, { step: true });
    const select = element("button", { className: "button small", type: "button" }, "Select these");
    select.onclick = () => {
      const items = gspviz.network.neuronsShown(network).map((at) => [network.rows[at]]);
      gspviz.selection.set(items, card.dataset.panel);
    };
    const group = element("div", { className: "plot-control" });
    group.append(element("span", {}, "Show"), input, select);
    group.sync = () => {
      const { colour, only } = gspviz.network.chosen(network);
      const names = colour.names ?? [];
      input.replaceChildren(new Option("All", ""), ...names.map((name) => new Option(name, name)));
      input.selectedIndex = only + 1;
      group.hidden = !names.length;
      select.hidden = only < 0;
    };
    group.sync();
    return group;
  }

  function growthControls({ step }) {
    const size = 1 + step.reduce((last, each) => Math.max(last, each), 0);
    const words = "Replay the growth, or pause";
    const play = element(
      "button",
      { className: "quiet replay", title: words, ariaLabel: words, onclick: () => replay(size) },
      element("span", { className: "icon icon-play" }),
    );
    const show = (value) => value.toLocaleString("en");
    const grown = slider("Growth", "grown", { min: 2, max: size, step: 1, rest: size, show });
    return element("span", { className: "together" }, grown, play);
  }

  /** The filters, in a menu whose button shows whether any is in force. */
  function filters(network) {
    const fromZero = { min: 0, step: 0.05, rest: 0 };
    const percent = (value) => `${Math.round(100 * value)}%`;
    const strength = { ...fromZero, max: network.strongest, show: (value) => value.toFixed(2) };
    const supports = Object.entries(["All", "Above chance", "Beyond shared input"]);
    const picks = Object.entries({ neurons: "Neurons", edges: "Edges" });
    const controls = [
      network.support && menu("Edges", "support", supports, "0"),
      slider("|J| ≥", "strength", strength),
      network.stability && slider("Stability ≥", "stable", { ...fromZero, max: 1, show: percent }),
      network.step && growthControls(network),
      menu("Lasso selects", "pick", picks, "neurons"),
    ];
    const button = element("summary", { className: "plot-control" }, "Filter");
    const inForce = ["support", "strength", "stable", "grown"];
    button.sync = () => button.classList.toggle("in-force", inForce.some(gspviz.marks.get));
    button.sync();
    const items = element("div", { className: "menu-items" }, ...controls.filter(Boolean));
    return element("details", { className: "menu" }, button, items);
  }

  gspviz.network.addControls = (card, network, zoomMark) => {
    if (network.is_closeup) return;
    const options = (all) => all.map(({ key, label }) => [key, label]);
    const { places, place, colours, colour } = network;
    const controls = [
      places.length > 1 && menu("View", "place", options(places), place, zoomMark),
      menu("Colour", "colour", options(colours), colour, "only"),
      groupControls(card, network),
      filters(network),
    ];
    controls.at(-1).open = Boolean(card.querySelector(".menu[open]")); // across a redraw
    card.querySelector(".plot-controls")?.replaceChildren(...controls.filter(Boolean));
  };
})();
