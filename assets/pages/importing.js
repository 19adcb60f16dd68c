// The Import page's menus of roles. Each role comes with the parameters that state it.
"use strict";

gspviz.whenMounted("[data-roles]", (place) => {
  const { name, value, options } = JSON.parse(place.dataset.roles);
  const menu = gspviz.select(options, value);
  menu.ariaLabel = menu.dataset.key = `Role of ${name}`;
  menu.onchange = () => gspviz.setParams(options[menu.selectedIndex][2]);
  place.replaceChildren(menu);
});
