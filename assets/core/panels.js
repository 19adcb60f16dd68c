// Keep each panel up to date: ask again while its job runs, and pass on what the user presses.
"use strict";

(() => {
  const PATIENCE = 8000; // milliseconds
  const replies = new WeakMap(); // each card's last reply
  const timers = new WeakMap();
  const caughtUp = new WeakMap(); // by card: the results for which it has been asked again
  const cards = () => [...document.querySelectorAll("[data-panel]")];
  const focusFor = (card) => (card.dataset.follows ? gspviz.selection.focus() : undefined);

  // The next request goes out only after the last was answered, so a slow server is never flooded.
  function ask(card, action = "", patience = PATIENCE) {
    const reply = replies.get(card);
    clearTimeout(timers.get(card));
    if (!card.isConnected || !reply) return;
    const view = JSON.parse(card.dataset.request); // the sidebar's card outlives a page
    const params = { ...view.params, focus: focusFor(card) };
    const data = {
      path: view.path,
      params,
      action,
      partials: reply.partials,
      nonce: Math.random(),
    };
    dash_clientside.set_props({ part: "request", panel: card.dataset.panel }, { data });
    watch(card, patience);
  }

  /** If no answer comes, find out whether the server is gone or only the request was lost. */
  function watch(card, patience) {
    const timer = setTimeout(async () => {
      const isUp = await fetch(gspviz.url("/assets/logo.svg"), { cache: "no-store" }).then(
        ({ status }) => status < 500, // a proxy answers for a server that is gone
        () => false,
      );
      if (!card.isConnected || timers.get(card) !== timer) return;
      if (isUp && document.body.classList.contains("disconnected")) return location.reload();
      document.body.classList.toggle("disconnected", !isUp);
      if (!isUp) watch(card, 2000);
      else ask(card, "", 2 * patience); // a slow answer must get its chance in the end
    }, patience);
    timers.set(card, timer);
  }

  gspviz.whenMounted("[data-panel]", (card) => {
    if (replies.has(card)) return;
    replies.set(card, JSON.parse(card.dataset.request));
    watch(card, PATIENCE);
  });

  /** Ask again for the panels that another panel's job, or its retry, may have changed. */
  function wake(except, states) {
    for (const card of cards()) {
      const isSidebar = card.dataset.panel === "recordings" && !replies.get(card)?.again;
      if (card !== except && (isSidebar || states.includes(card.dataset.state))) ask(card);
    }
  }

  /** Ask again for each panel that was drawn without a result which another has used since. */
  function catchUp() {
    const used = new Set(cards().flatMap((card) => replies.get(card)?.used ?? []));
    for (const card of cards()) {
      if (!caughtUp.has(card)) caughtUp.set(card, new Set());
      const tried = caughtUp.get(card);
      const news = replies.get(card)?.missed?.filter((key) => used.has(key) && !tried.has(key));
      news?.forEach((key) => tried.add(key));
      if (!news?.length) continue;
      card.dataset.stale = "true";
      ask(card);
    }
  }

  /** Show a figure, or none. Those that wait for Plotly keep their order. */
  async function draw(card, figure) {
    if (card.dataset.kind === "plot") await gspviz.library("plotly");
    if (!card.isConnected) return;
    if (figure) gspviz.plots.show(card, figure);
    else gspviz.plots.clear(card);
  }

  function receive(reply, tries = 20) {
    const card = cards().find((each) => each.dataset.panel === reply.panel);
    if (!card) return tries && setTimeout(receive, 50, reply, tries - 1);
    const before = replies.get(card);
    const since = before?.state === reply.state ? before.since : Date.now();
    replies.set(card, { ...reply, figure: null, since });
    card.dataset.state = reply.state;
    delete card.dataset.stale;
    if (reply.figure || reply.state !== "partial") draw(card, reply.figure);

    clearTimeout(timers.get(card));
    const isWorking = ["working", "partial"].includes(reply.state);
    if ((reply.params.focus ?? "") !== (focusFor(card) ?? "")) ask(card);
    else if (isWorking || reply.again) {
      const pause = isWorking && Date.now() - since < 4000 ? 250 : 700;
      timers.set(card, setTimeout(ask, pause, card));
    }
    if (isWorking && before?.state !== reply.state)
      wake(card, before?.state ? ["failed", "empty"] : []);
    if (reply.state === "done" && ["working", "partial"].includes(before?.state))
      wake(card, ["empty"]);
    catchUp();
  }

  gspviz.dash.receive = (reply) => {
    if (reply) receive(reply);
    return dash_clientside.no_update;
  };

  gspviz.dash.libraryChanged = (change) => {
    if (change) wake(null, []);
  };

  /** The query that names a card's view, for its downloads. */
  gspviz.queryOf = (card) => {
    const { path, params } = replies.get(card);
    return new URLSearchParams({ ...params, page: path });
  };

  const actions = {
    start: (card) => ask(card, "start"),
    cancel: (card) => ask(card, "cancel"),
    csv: (card) =>
      gspviz.download(
        gspviz.url(`/download/panel/${card.dataset.panel}.csv?${gspviz.queryOf(card)}`),
      ),
  };
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-panel-action]");
    if (button) actions[button.dataset.panelAction]?.(button.closest("[data-panel]"));
  });

  gspviz.on("marks", () => {
    for (const card of cards().filter((each) => each.dataset.follows && each.dataset.state)) {
      if ((replies.get(card).params.focus ?? "") !== focusFor(card)) ask(card);
    }
  });
})();
