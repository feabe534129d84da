// The bar above each notebook. It says what Python is doing and what to do next, runs chapters and
// dashboards as they open, and saves a notebook as soon as its reader has changed it.
import { copiesOf, keepBoth, read, sourcesOf, spareName, tellOtherTabs, write } from "./copies.js";

const here = (name) => new URL(name, import.meta.url);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const nameOf = (path) => path.split("/").pop();
const addressOf = (path) => here(`../notebooks/index.html?path=${encodeURIComponent(path).replaceAll("%2F", "/")}`);
const linkTo = (path) => make("a", { href: addressOf(path), textContent: nameOf(path) });

const status = make("span", { role: "status" });
const title = make("span", { className: "nmr-name" });
const progress = make("progress", { ariaLabel: "Progress", hidden: true });
const actions = make("nav", { ariaLabel: "Course" });
const bar = make("div", { id: "nmr-bar" });
bar.append(title, progress, status, actions);
document.body.prepend(bar);
new ResizeObserver(() => {
  document.body.style.setProperty("--nmr-bar", `${bar.offsetHeight}px`);
  dispatchEvent(new Event("resize"));
}).observe(bar);

const STUCK = "nmrlib-stuck"; // outlasts a reload, which must not run the same loop again
const stuck = sessionStorage.getItem(STUCK);
let overdue;
function say(state, text, fraction) {
  clearTimeout(overdue);
  if (state !== "loading") sessionStorage.removeItem(STUCK);
  if (state === "running") {
    overdue = setTimeout(() => {
      status.append(" If it never ends, reload the page and mend the cell. Your edits are kept.");
      sessionStorage.setItem(STUCK, location.search);
    }, 8000);
  }
  bar.dataset.state = state;
  status.textContent = text;
  progress.hidden = !["loading", "running"].includes(state);
  if (fraction === undefined) progress.removeAttribute("value");
  else progress.value = fraction;
}

// A line that stays below the status. With nothing to say, it goes.
function note(topic, ...words) {
  bar.querySelector(`.nmr-${topic}`)?.remove();
  if (words.length) bar.appendChild(make("p", { className: `nmr-${topic}`, role: "alert" })).append(...words);
}

function offer(textContent, title, act) {
  const onclick = () => act().catch((error) => say("problem", `${textContent}: ${error.message}`));
  return actions.appendChild(make("button", { textContent, title, onclick }));
}

async function until(find) {
  while (!find()) await new Promise((resolve) => setTimeout(resolve, 100));
  return find();
}

function guard(context, contents) {
  keepBoth(context, contents, {
    behind(is) {
      const news = `${nameOf(context.path)} has changed in another tab. Reload to see that version.`;
      if (is === Boolean(bar.querySelector(".nmr-behind"))) return;
      note("behind", ...(is ? [`${news} An edit here will be kept as a separate copy.`] : []));
    },
    parted: (shared, own) =>
      note("parted", "Another tab has changed ", linkTo(shared), `, so both versions are kept. This one is now ${nameOf(own)}.`),
  });
}

// After a rename Jupyter puts the file's path in the address, and a static site has no such page.
function followRenames(context) {
  const follow = () => {
    history.replaceState(history.state, "", addressOf(context.path));
    title.textContent = nameOf(context.path);
  };
  const push = history.pushState.bind(history);
  history.pushState = (state, unused, to) => (/^[^?#]*\.ipynb/.test(to) ? follow() : push(state, unused, to));
  context.pathChanged.connect(follow);
  title.textContent = nameOf(context.path);
}

// A new Python knows nothing of the results on the page. Say so until their cells have run again.
function askToRerun(model) {
  const forgotten = new Set([...model.cells].filter((cell) => cell.executionCount));
  const advice = "Python has restarted and forgotten the results below, so run the cells again: press Run all.";
  const drop = (cell) => forgotten.delete(cell) && !forgotten.size && note("rerun");
  if (forgotten.size) note("rerun", advice);
  for (const cell of forgotten) cell.stateChanged.connect((_, { name }) => name === "executionCount" && drop(cell));
  model.cells.changed.connect(() => [...forgotten].filter((cell) => ![...model.cells].includes(cell)).forEach(drop));
}

// Running a notebook is no edit. If it were saved, its copy would hide every later edition.
function saveEdits({ context, model }, original) {
  const opened = context.path;
  let [edited, pending, stopped] = [false, false, false];
  let turn = Promise.resolve();
  let timer;
  const settle = async () => {
    if (stopped) return;
    pending = false;
    edited ||= !original || context.path !== opened || sourcesOf(model.toJSON()) !== sourcesOf(original);
    if (edited) await context.save();
    else model.dirty = false;
  };
  model.contentChanged.connect(() => {
    pending = true;
    clearTimeout(timer);
    timer = setTimeout(() => (turn = turn.then(settle).catch(console.error)), 500);
  });
  // Jupyter calls a notebook clean when a save ends, even if it changed meanwhile. Leaving the page
  // would then lose the change with no warning.
  model.stateChanged.connect(() => {
    if (pending && !stopped && !model.dirty) model.dirty = true;
  });
  return () => ((stopped = true), turn);
}

async function download({ context, model }) {
  const href = URL.createObjectURL(new Blob([JSON.stringify(model.toJSON(), null, 1)]));
  make("a", { href, download: nameOf(context.path) }).click();
}

async function startAfresh({ context, model }, contents, original, stopSaving) {
  const { path } = context;
  // The file may hold another tab's work, which is kept as well.
  const versions = new Map([await read(contents, path), model.toJSON()].map((one) => [sourcesOf(one), one]));
  versions.delete(sourcesOf(original));
  const question = `Go back to the original? Your version will be kept as ${await spareName(contents, path)}.`;
  if (versions.size && !confirm(question)) return;
  for (const version of [...versions.values()].reverse()) await write(contents, await spareName(contents, path), version);
  await stopSaving();
  await contents.delete(path); // only the browser's copy can be deleted
  model.dirty = false;
  location.reload();
}

async function attend(app, course) {
  const { contents } = app.serviceManager;
  const asked = new URLSearchParams(location.search).get("path");
  if (!asked || !(await read(contents, asked))) {
    return say("problem", `This browser has no notebook “${asked ?? ""}”. If it was renamed, it is under All notebooks.`);
  }
  const panel = await until(() => app.shell.currentWidget?.sessionContext && app.shell.currentWidget);
  const { context, model, sessionContext: session } = panel;
  await context.ready;
  guard(context, contents);
  followRenames(context);
  const known = course.notebooks[context.path];
  const file = known && (await fetch(here(`../files/${context.path}`), { cache: "no-cache" }));
  const original = file?.ok && (await file.json());
  const stopSaving = saveEdits(panel, original);
  if (original && original.metadata.nmrlib.edition !== model.getMetadata("nmrlib")?.edition) {
    note("edition", "This is your copy of an earlier edition. Start afresh gets the new one.");
  }
  if (original) {
    copiesOf(contents, original.metadata.title, course.notebooks).then((paths) => {
      const links = paths.flatMap((path) => [", ", linkTo(path)]).slice(1);
      if (paths.length) note("copies", "You have work on this notebook under another name: ", ...links);
    });
  }

  let running = false;
  const started = session.ready.then(
    () => session.session.kernel.requestExecute({ code: "", silent: true }).done,
  );
  const edited = original && sourcesOf(model.toJSON()) !== sourcesOf(original);
  let held = known?.run && edited && stuck === location.search;
  const rest = () => {
    const advice = held ? "A cell was stopped before it ended. Mend it, then press Run all." : known?.advice;
    say("ready", `Ready. ${advice ?? "Shift+Enter runs a cell."}`);
  };
  // Jupyter's own command would scroll to the end, away from what is being read.
  async function runAll() {
    if (running) return;
    [running, held] = [true, false];
    await started;
    const cells = panel.content.widgets.filter((cell) => cell.model.type === "code");
    try {
      for (const [done, cell] of cells.entries()) {
        say("running", `Running cell ${done + 1} of ${cells.length}…`, (done + 0.5) / cells.length);
        const reply = await cell.constructor.execute(cell, session);
        if (reply && reply.content.status !== "ok") {
          panel.content.scrollToCell(cell);
          return say("problem", `Stopped at cell ${done + 1} of ${cells.length}. The reason is below it.`);
        }
      }
      rest();
    } finally {
      running = false;
    }
  }

  offer("Run all", "Run every cell, from the top", runAll);
  offer("Download", "Save this notebook, as it is now, on your computer", () => download(panel));
  if (original) {
    const button = offer("Start afresh", "Get the original back, and keep your version under another name", () =>
      startAfresh(panel, contents, original, stopSaving),
    );
    // Under another name there is no original to come back.
    context.pathChanged.connect(() => (button.remove(), note("edition"), note("copies")));
  }
  if (known?.page) actions.querySelector("a").href = here(`../../${known.page}`);
  // Sliders that were saved belong to a Python that has gone.
  if (known?.run) for (const cell of model.cells) cell.clearExecution?.();
  askToRerun(model);

  await started;
  if (!running) rest();
  let slow;
  session.statusChanged.connect((_, now) => {
    clearTimeout(slow);
    if (/starting$/.test(now)) askToRerun(model);
    if (running) return;
    if (now === "idle") slow = setTimeout(() => running || bar.dataset.state === "problem" || rest(), 100);
    else slow = setTimeout(() => say("running", "Python is working…"), 700);
  });
  if (known?.run && !held) await runAll();
}

const jupyter = until(() => window.jupyterapp);
jupyter.then((app) => tellOtherTabs(app.serviceManager.contents));
actions.append(make("a", { href: here("../../index.html"), textContent: "Book" }));
if (document.body.dataset.notebook === "notebooks") {
  actions.append(make("a", { href: here("../tree/index.html"), textContent: "All notebooks" }));
  const loading = (text) => `Python is loading, which can take a minute. ${text}`;
  say("loading", loading(""));
  new BroadcastChannel(here("./").href).onmessage = ({ data }) => {
    if (bar.dataset.state !== "loading") return; // it is another tab's news
    if (data.problem) say("problem", `Python could not start: ${data.problem}. Reload to try again.`);
    else say("loading", loading(data.text), data.fraction);
  };
  const course = await (await fetch(here("course.json"), { cache: "no-cache" })).json();
  await attend(await jupyter, course);
} else {
  say("ready", "Double-click a notebook to open it. Your changes are kept in this browser only.");
  // JupyterLab opens notebooks within its own page.
  const [{ shell, serviceManager }, guarded] = [await jupyter, new WeakSet()];
  const look = () => {
    for (const { context } of shell.widgets("main")) {
      if (!context?.model.cells || guarded.has(context)) continue;
      guarded.add(context);
      context.ready.then(() => guard(context, serviceManager.contents));
    }
  };
  shell.currentChanged.connect(look);
  look();
}
