// A reader's copies of a notebook. Every tab shares one store, and none may replace another's work.
const tabs = new BroadcastChannel(import.meta.url);
// Browsers have locks only at a secure address.
const alone = (act) => navigator.locks?.request(import.meta.url, act) ?? act();

export const sourcesOf = ({ cells }) =>
  JSON.stringify(cells.map(({ source }) => [source].flat().join("")).filter(Boolean));

export const read = (contents, path) =>
  contents.get(path, { content: true }).then(({ content }) => content, () => null);

export const write = (contents, path, content) =>
  contents.save(path, { type: "notebook", format: "json", content });

export async function spareName(contents, path) {
  for (let number = 1; ; number += 1) {
    const name = path.replace(/(-mine-\d+)?\.ipynb$/, `-mine-${number}.ipynb`);
    if (!(await read(contents, name))) return name;
  }
}

// The reader's own notebooks that began as the course's one of this title, whatever they are called.
export async function copiesOf(contents, title, course, folder = "") {
  const found = [];
  for (const { path, type } of (await read(contents, folder)) ?? []) {
    if (type === "directory") found.push(...(await copiesOf(contents, title, course, path)));
    else if (path.endsWith(".ipynb") && !(path in course)) {
      if ((await read(contents, path))?.metadata?.title === title) found.push(path);
    }
  }
  return found;
}

export const tellOtherTabs = (contents) => contents.fileChanged.connect(() => tabs.postMessage(""));

// Jupyter would ask whether to overwrite, in a dialog that the next Shift+Enter accepts. Here a tab
// that has fallen behind never writes to the file: its own edits go on under a spare name.
export function keepBoth(context, contents, { behind, parted }) {
  const mine = () => sourcesOf(context.model.toJSON());
  const [save, revert] = [context.save.bind(context), context.revert.bind(context)];
  let base = mine(); // what this tab last read from the file, or wrote to it
  const overtaken = async () => {
    const stored = await read(contents, context.path);
    const is = Boolean(stored?.cells) && ![base, mine()].includes(sourcesOf(stored));
    behind(is);
    return is;
  };
  context.lastModifiedCheckMargin = Infinity;
  context.save = () =>
    alone(async () => {
      if (await overtaken()) {
        if (mine() === base) return void (context.model.dirty = false);
        const [shared, own] = [context.path, await spareName(contents, context.path)];
        await write(contents, own, context.model.toJSON());
        context._updatePath(own); // a rename would take the other tab's file along
        behind(false);
        parted(shared, own);
      }
      const saved = mine();
      await save();
      base = saved;
    });
  context.revert = () => revert().then(() => ((base = mine()), behind(false)));
  tabs.addEventListener("message", () => context.isDisposed || alone(overtaken));
}
