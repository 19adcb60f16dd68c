// Save files: the server's downloads, and any plot as SVG or PNG, as it is now but for paper.
"use strict";

(() => {
  function save(blob, name) {
    const link = gspviz.element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(URL.revokeObjectURL, 60000, link.href);
  }

  /** Fetch a file first, so that a refusal becomes a message. 202 means that it is being made. */
  gspviz.download = async (address, button = document.createElement("a")) => {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    try {
      let response = await fetch(address);
      while (response.status === 202) {
        await new Promise((resolve) => setTimeout(resolve, 700));
        response = await fetch(address);
      }
      if (!response.ok) throw new Error(await response.text());
      const header = response.headers.get("Content-Disposition");
      const encoded = header.match(/filename\*=UTF-8''([^;]+)/)?.[1];
      save(
        await response.blob(),
        encoded ? decodeURIComponent(encoded) : header.match(/filename="?([^";]+)/)[1],
      );
    } catch (error) {
      gspviz.toast(`The download failed. ${error.message}`, "failed");
    } finally {
      button.ariaBusy = "false";
    }
  };

  async function image(card, format) {
    const div = card.querySelector(".js-plotly-plot");
    const figure = gspviz.plots.compose(card, "light");
    const eye = div.layout.scene?.camera.eye;
    if (figure.layout.scene) gspviz.depth.flatten(figure, eye);
    figure.data.forEach((trace, at) => {
      if (trace.type === "scattergl") trace.type = "scatter"; // as vectors
      if (trace.visible !== false) trace.visible = gspviz.canvas.isShown(div, at) || "legendonly";
    });
    Object.assign(figure.layout, { paper_bgcolor: "#fff", plot_bgcolor: "#fff" });
    const size = { width: Math.max(div.clientWidth, 640), height: Math.max(div.clientHeight, 440) };
    return Plotly.toImage(figure, {
      format,
      ...size,
      scale: format === "png" ? 3 : 1,
      imageDataOnly: true,
    });
  }

  function svgWith(svg, description) {
    const tag = document.createElementNS("http://www.w3.org/2000/svg", "desc");
    tag.textContent = description;
    const end = svg.indexOf(">") + 1;
    return [svg.slice(0, end), new XMLSerializer().serializeToString(tag), svg.slice(end)];
  }

  /** Put the description in an iTXt chunk, after the PNG's 33 bytes of signature and header. */
  function pngWith(base64, description) {
    const png = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const chunk = new TextEncoder().encode(`iTXtDescription\0\0\0\0\0${description}`);
    let crc = ~0;
    for (const byte of chunk) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    const word = (value) => Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
    return [png.subarray(0, 33), word(chunk.length - 4), chunk, word(~crc), png.subarray(33)];
  }

  gspviz.describe = async (card) =>
    (await fetch(gspviz.url(`/download/description?${gspviz.queryOf(card)}`))).text();

  document.addEventListener("click", async (event) => {
    const button = event.target.closest('[data-panel-action="svg"], [data-panel-action="png"]');
    if (!button) return;
    const [card, format] = [button.closest("[data-panel]"), button.dataset.panelAction];
    button.ariaBusy = "true";
    try {
      const description = `${await gspviz.describe(card)}\nMarks: ${location.hash}`;
      const parts = (format === "svg" ? svgWith : pngWith)(await image(card, format), description);
      const heading = document
        .querySelector("h1")
        .firstChild.textContent.replace(/[^\p{L}\p{N} _-]+/gu, "_");
      save(new Blob(parts), `${heading.slice(0, 80)} ${card.dataset.panel}.${format}`);
    } catch (error) {
      gspviz.toast(`The image could not be made. ${error.message}`, "failed");
    } finally {
      button.ariaBusy = "false";
    }
  });
})();
