// The URL is the view. Its path and query go to the server, which answers with a page.
"use strict";

(() => {
  const here = () => ({
    path: gspviz.path(),
    params: Object.fromEntries(new URLSearchParams(location.search)),
  });
  let asked = JSON.stringify(here());
  let restore = null; // the scroll position and keyboard focus, while a page is redrawn

  const show = () => {
    asked = JSON.stringify(here());
    // The answer replaces this element, and the mark goes with it.
    document.querySelector("#page > div")?.setAttribute("aria-busy", "true");
    dash_clientside.set_props("view", { data: { ...here(), nonce: Math.random() } });
  };

  /** Go to a path or URL of the dashboard. The selection follows while the neurons are the same. */
  gspviz.go = (address, { replace = false } = {}) => {
    gspviz.marks.flush();
    const from = new URL(location.href);
    const to = new URL(gspviz.url(address));
    const samePage = gspviz.path(to) === gspviz.path(from);
    const sameNeurons = ["rec", "a", "b", "upload"].every(
      (name) => to.searchParams.get(name) === from.searchParams.get(name),
    );
    if (!to.hash && sameNeurons && gspviz.marks.get("sel")) {
      to.hash = `sel=${gspviz.marks.get("sel")}`;
    }
    restore = { top: samePage ? scrollY : 0, key: document.activeElement?.dataset.key };
    const stays = replace || (samePage && to.search === from.search);
    history[stays ? "replaceState" : "pushState"](null, "", to);
    gspviz.marks.reload();
    show();
  };

  /** Change some of the query's parameters; "" removes one. */
  gspviz.setParams = (changes) => {
    const to = new URL(location.pathname + location.search, location.href);
    for (const [name, value] of Object.entries(changes)) {
      if (value === "") to.searchParams.delete(name);
      else to.searchParams.set(name, value);
    }
    gspviz.go(to);
  };

  gspviz.dash.start = here;
  gspviz.dash.goTo = (target) => {
    if (target) gspviz.go(target.url, target);
  };

  gspviz.dash.shown = (page) => {
    if (!page) return;
    document.title = page.path === "/" ? "gspviz" : `${page.title} · gspviz`;
    if (page.asked.path === gspviz.path() && page.params.rec !== page.asked.params.rec) {
      // The server chose the recording. Name it, so that a copied URL shows the same one.
      history.replaceState(
        null,
        "",
        gspviz.url(`${page.path}?${new URLSearchParams(page.params)}${location.hash}`),
      );
      asked = JSON.stringify(here());
    }
    const { top, key } = restore ?? {};
    restore = null;
    setTimeout(() => {
      document.querySelector(".recording[aria-current]")?.scrollIntoView({ block: "nearest" });
      if (top !== undefined) scrollTo(0, top);
      if (key)
        document.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
    }, 50);
  };

  // A proxy that hides the page's address from the server gets every request for a page refused.
  document.getElementById("unloaded").remove();
  fetch(gspviz.url("/hello"), { method: "POST" }).then(
    async (answer) => {
      if (answer.status !== 403) return;
      const properties = { className: "notice failed", role: "alert" };
      document.body.prepend(gspviz.element("div", properties, await answer.text()));
    },
    () => {}, // the panels say when the server is gone
  );

  window.addEventListener("popstate", () => {
    if (JSON.stringify(here()) !== asked) show();
  });

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link || modified || link.origin !== location.origin || link.target) return;
    if (link.protocol === "blob:") return;
    event.preventDefault();
    if (gspviz.path(link).startsWith("/download/")) gspviz.download(link.href, link);
    else gspviz.go(link.href);
  });
})();
