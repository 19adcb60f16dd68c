// Native inputs, which work from the keyboard and with screen readers as they are.
"use strict";

(() => {
  const { element } = gspviz;

  gspviz.select = (options, value) => {
    const choices = options.map(([key, label]) => element("option", { value: key }, label));
    return Object.assign(element("select", {}, ...choices), { value });
  };

  const makers = {
    select: ({ options, value }) => gspviz.select(options, value),
    checkbox: ({ value }) => element("input", { type: "checkbox", checked: value }),
    text: ({ value, hint, width }) =>
      element("input", { type: "text", value, placeholder: hint, size: width }),
  };

  gspviz.whenMounted("[data-control]", (place) => {
    const control = JSON.parse(place.dataset.control);
    const input = makers[control.kind](control);
    input.dataset.key = input.name = control.name;
    input.onchange = () => {
      const value = control.kind === "checkbox" ? (input.checked ? "1" : "") : input.value.trim();
      gspviz.setParams({ [control.name]: value });
    };
    place.replaceChildren(input);
  });

  // A menu is a <details>. It closes on a press outside it, or on Esc.
  const openMenus = () => [...document.querySelectorAll("details.menu[open]")];
  document.addEventListener("pointerdown", ({ target }) => {
    for (const menu of openMenus()) menu.open = menu.contains(target);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !openMenus().length) return;
    event.stopImmediatePropagation(); // it would also leave full screen, or clear the selection
    for (const menu of openMenus()) menu.querySelector("summary").click();
  });
})();
