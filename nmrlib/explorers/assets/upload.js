const PIECE = 4 * 2 ** 20;

const megabytes = (bytes) => `${Math.ceil(bytes / 1e6)} MB`;

// The files at or below a dropped entry, each with its path.
async function filesOf(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]];
  const reader = entry.createReader(), found = [];
  for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    for (const each of batch) found.push(...(await filesOf(each)));
  }
  return found;
}

async function dropped(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.length) return [...transfer.files].map((file) => [file.name, file]);
  return (await Promise.all(entries.map(filesOf))).flat();
}

function render({ model, el }) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const names = make("span", { className: "nmr-opened" });
  const note = make("span", { className: "nmr-note", role: "status" });
  const say = (text, problem = false) => {
    note.textContent = text;
    note.classList.toggle("nmr-problem", problem);
  };
  const refresh = () => {
    names.textContent = model.get("names") && model.get("names") + (model.get("unused") ? " (not in use)" : "");
    say("");
  };
  let answered = () => {}, busy = false;
  model.on("msg:custom", (message) => answered(message));
  const post = (message, buffers) =>
    new Promise((resolve, reject) => {
      answered = ({ problem }) => (problem ? reject(new Error(problem)) : resolve());
      model.send(message, undefined, buffers);
    });

  async function send(files) {
    const size = files.reduce((sum, [, file]) => sum + file.size, 0), limit = model.get("limit");
    const what = files.length === 1 ? files[0][0] : `${files.length} files`;
    if (!files.length) throw new Error("That folder holds no files.");
    if (files.length > 1 && !model.get("multiple")) throw new Error(`Give one file here, not ${what}.`);
    if (size > limit) throw new Error(`${what}: ${megabytes(size)} is more than the upload limit of ${megabytes(limit)}.`);
    let sent = 0;
    say(`Uploading ${what}`);
    await post({ start: true });
    for (const [path, file] of files) {
      for (let at = 0; at === 0 || at < file.size; at += PIECE) {
        const piece = await file.slice(at, at + PIECE).arrayBuffer();
        sent += piece.byteLength;
        await post({ name: model.get("multiple") ? path : file.name }, [piece]);
        say(`Uploading: ${megabytes(sent)} of ${megabytes(size)}`);
      }
    }
    await post({ done: true });
  }

  async function take(files) {
    if (busy) return;
    const lock = (on) => el.querySelectorAll("button").forEach((button) => (busy = button.disabled = on));
    lock(true);
    try {
      await send((await files).filter(([path]) => !/\/\./.test(path))); // without a folder's hidden files
      say("");
    } catch (error) {
      say(`Not opened. ${error.message}`, true);
    }
    lock(false);
  }

  function chooser(textContent, className, properties) {
    const input = make("input", { type: "file", hidden: true, ...properties });
    input.onchange = () => {
      const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);
      input.value = ""; // so that choosing the same file again counts as a change
      if (files.length) take(files);
    };
    el.append(make("button", { className, textContent, onclick: () => input.click() }), input);
  }

  // The button's own surroundings take a drop, or for the main one its whole dashboard.
  const drag = (event) => {
    const zone = model.get("main") ? el.closest(".nmr-explorer") : el;
    const other = event.target.closest?.(".nmr-upload:not(.nmr-main)") ?? el;
    if (!zone?.contains(event.target) || other !== el || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    zone.classList.toggle("nmr-dropping", event.type === "dragover");
    if (event.type === "drop") take(dropped(event.dataTransfer));
  };
  const listening = new AbortController();
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, drag, { capture: true, signal: listening.signal });
  }

  el.classList.add("nmr-upload");
  el.classList.toggle("nmr-main", model.get("main"));
  chooser(model.get("label"), `nmr-button ${model.get("main") ? "nmr-primary" : ""}`, { multiple: model.get("multiple") });
  if (model.get("multiple")) chooser("Choose a folder", "nmr-button", { webkitdirectory: true });
  el.append(names, note);
  model.on("change:names", refresh);
  model.on("change:unused", refresh);
  refresh();
  return () => listening.abort();
}

export default { render };
