// Files arrive by a picker or a drop anywhere, and go to the server in pieces.
"use strict";

(() => {
  const { element } = gspviz;
  const PIECE = 32 * 2 ** 20;
  const PIECE_BY_PROXY = 2 ** 20; // the most that nginx passes unless it is told otherwise
  gspviz.TOO_LARGE =
    "A proxy in front of gspviz refused this as too large. Raise its limit: in nginx, set client_max_body_size 64m.";
  const MOST_FILES = 200000; // the server then takes only those that it can use
  const HIDDEN = /^\.(?!z(array|group|attrs)$)/; // but Zarr keeps its layout in such files
  let current = null; // the upload under way: {id, request, cancelled}

  function ask(upload, method, path, body, onProgress) {
    return new Promise((resolve, reject) => {
      if (upload.cancelled) return reject(new Error());
      const request = (upload.request = new XMLHttpRequest());
      request.open(method, gspviz.url(path));
      request.responseType = "json";
      if (typeof body === "string") request.setRequestHeader("Content-Type", "application/json");
      if (onProgress) request.upload.onprogress = ({ loaded }) => onProgress(loaded);
      request.onload = () => {
        const { response, status } = request;
        if (status === 200 && response && !response.error) resolve(response);
        else if (status === 413) reject(new Error(gspviz.TOO_LARGE));
        else
          reject(new Error(response?.error ?? `The server refused the upload (HTTP ${status}).`));
      };
      request.onerror = request.onabort = () =>
        reject(
          new Error(
            "The upload was cut off, and nothing was kept. Check that gspviz is running and the file is still there, then add it again.",
          ),
        );
      request.send(body);
    });
  }

  const forget = ({ id }) =>
    id &&
    fetch(gspviz.url(`/uploads/${id}`), { method: "DELETE", keepalive: true }).catch(() => {});

  function showProgress(upload, files) {
    const bar = element("progress", { max: 1 });
    const words = element("span", {}, "Starting");
    const cancel = element("button", { className: "button small" }, "Cancel");
    cancel.onclick = () => {
      upload.cancelled = true;
      upload.request?.abort();
    };
    const what = files.length === 1 ? files[0].file.name : `${files.length.toLocaleString()} files`;
    const card = element(
      "div",
      { id: "uploading", className: "card", role: "status" },
      element("b", {}, `Uploading ${what}`),
      bar,
      words,
      cancel,
    );
    document.body.append(card);
    const megabytes = (bytes) =>
      (bytes / 2 ** 20).toLocaleString(undefined, { maximumFractionDigits: 0 });
    const update = (sent, total) => {
      bar.value = sent / total;
      words.textContent = `${megabytes(sent)} of ${megabytes(total)} MB`;
    };
    return { update, remove: () => card.remove() };
  }

  /** Send `[{path, file}]`, and pass the upload's id to `then`. */
  async function send(files, then = (id) => gspviz.go(`/import?upload=${id}`)) {
    if (!files.length) return gspviz.toast("There are no files in that.", "failed");
    if (current)
      return gspviz.toast("Wait for the upload that is under way, or cancel it.", "warning");
    const upload = (current = {});
    const progress = showProgress(upload, files);
    try {
      const listing = JSON.stringify(files.map(({ path, file }) => [path, file.size]));
      const { id, wanted } = await ask(upload, "POST", "/uploads", listing);
      upload.id = id;
      const isDirect = upload.request.getResponseHeader("Server") === "gspviz";
      const size = isDirect && !document.documentElement.dataset.prefix ? PIECE : PIECE_BY_PROXY;
      const total = wanted.reduce((sum, number) => sum + files[number].file.size, 0);
      let sent = 0;
      for (const number of wanted) {
        const { file } = files[number];
        for (let offset = 0; offset < file.size; offset += size) {
          const piece = file.slice(offset, offset + size);
          await ask(upload, "PUT", `/uploads/${id}/${number}/${offset}`, piece, (loaded) =>
            progress.update(sent + loaded, total),
          );
          sent += piece.size;
        }
      }
      await ask(upload, "POST", `/uploads/${id}`);
      then(id);
    } catch (error) {
      forget(upload);
      if (!upload.cancelled) gspviz.toast(error.message, "failed");
    } finally {
      current = null;
      progress.remove();
    }
  }

  const chosenIn = (input) =>
    [...input.files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));

  /** Pickers other than the page's own are made when needed, and never enter the page. */
  function pick(properties, then) {
    const input = element("input", { type: "file", ...properties });
    input.onchange = () => send(chosenIn(input), then);
    input.click();
  }

  async function collect(entry, found) {
    if (found.length > MOST_FILES)
      throw new Error("That folder holds too many files. Choose a smaller one.");
    if (entry.isFile) {
      const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
      return found.push({ path: entry.fullPath.replace(/^\//, ""), file });
    }
    const reader = entry.createReader();
    const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let batch = await next(); batch.length; batch = await next()) {
      for (const each of batch) if (!HIDDEN.test(each.name)) await collect(each, found);
    }
  }

  async function receiveDrop({ items, files }) {
    // Both lists are emptied as soon as the event has been handled.
    const entries = [...items]
      .filter(({ kind }) => kind === "file")
      .map((item) => item.webkitGetAsEntry());
    const loose = [...files].map((file) => ({ path: file.name, file }));
    if (!entries.some((entry) => entry?.isDirectory)) return send(loose);
    const found = [];
    try {
      for (const entry of entries.filter(Boolean)) await collect(entry, found);
    } catch (error) {
      return gspviz.toast(`The folder could not be read. ${error.message}`, "failed");
    }
    send(found);
  }

  let depth = 0; // dragenter and dragleave fire for every element crossed
  for (const name of ["dragenter", "dragover", "dragleave", "drop"]) {
    window.addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      depth =
        name === "drop" ? 0 : Math.max(0, depth + (name === "dragenter") - (name === "dragleave"));
      document.body.classList.toggle("dropping", depth > 0);
      if (name === "drop") receiveDrop(event.dataTransfer);
    });
  }
  window.addEventListener("pagehide", () => current && forget(current));

  const input = document.getElementById("upload");
  input.onchange = () => {
    const files = chosenIn(input);
    input.value = ""; // so that the same file can be chosen again
    if (files.length) send(files);
  };
  if (input.files.length) document.addEventListener("DOMContentLoaded", input.onchange);

  const secondFile = (role) => () =>
    pick({}, (id) => gspviz.setParams({ [`${role}_file`]: id, [role]: "" }));
  Object.assign(gspviz.actions, {
    "choose-files": () => input.click(),
    "choose-folder": () => pick({ webkitdirectory: true }),
    "choose-positions": secondFile("positions"),
    "choose-labels": secondFile("labels"),
    "choose-attributes": () => pick({}, (id) => gspviz.setParams({ attributes_file: id })),
    "choose-behaviour": secondFile("behaviour"),
    "choose-recipe": () => pick({}, (id) => gspviz.setParams({ recipe: id })),
    "import-this": () => gspviz.setParams({ add: "this" }),
    "import-all": () => gspviz.setParams({ add: "all" }),
  });
})();
