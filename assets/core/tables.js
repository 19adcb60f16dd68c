// Tables take part in the selection: click a row or press Enter on it, with Ctrl or Shift to add.
"use strict";

(() => {
  const idOf = (part, card) => ({ part, panel: card.dataset.panel });
  const apis = new Map(); // by card
  const raised = new WeakMap(); // by grid: the selection whose rows it has first
  let selected = "";

  window.dashAgGridFunctions = {
    ...window.dashAgGridFunctions,
    figures: (value) => (value == null ? "" : String(Number(value.toPrecision(4)))),
  };

  /** Fetch the rows again, for the server to say which are lit. It puts those first, if `raise`. */
  function showSelection(card, api, raise) {
    const params = Object.fromEntries(gspviz.queryOf(card));
    const selection = gspviz.selection.items();
    if (raise) raised.set(api, selection);
    const data = { path: params.page, params, selection, raised: raised.get(api) };
    dash_clientside.set_props(idOf("rows", card), { data });
    if (raise) api.ensureIndexVisible(0);
    api[raise ? "purgeInfiniteCache" : "refreshInfiniteCache"]();
  }

  gspviz.whenMounted("[data-panel] .ag-root-wrapper", async (root) => {
    const card = root.closest("[data-panel]");
    const api = await dash_ag_grid.getApiAsync(idOf("grid", card));
    const choose = ({ data, event }) => {
      if (!data?.item) return;
      const adds = event.ctrlKey || event.metaKey || event.shiftKey;
      const kept = adds
        ? gspviz.selection.items().filter((item) => item.length === data.item.length)
        : [];
      gspviz.selection.set([...kept, data.item], card.dataset.panel);
    };
    api.addEventListener("rowClicked", choose);
    api.addEventListener("cellKeyDown", (press) => press.event.key === "Enter" && choose(press));
    apis.set(card, api);
    if (gspviz.selection.items().length) showSelection(card, api, true);
  });

  gspviz.on("marks", () => {
    if (selected === gspviz.marks.get("sel")) return;
    selected = gspviz.marks.get("sel");
    for (const [card, api] of apis) {
      if (api.isDestroyed()) apis.delete(card);
      // Rows stay where they are in the table that was clicked.
      else showSelection(card, api, gspviz.selection.source !== card.dataset.panel);
    }
  });
  selected = gspviz.marks.get("sel");
})();
