// The browser's half of renderers/sliders.py. It serves every slider in its explorer.
function render({ model, el }) {
  const shown = new WeakMap(); // what a number said before the reader began to type in it
  const nameOf = (slider) => slider.querySelector(".widget-label").textContent;
  const set = (element, name, value) => element.getAttribute(name) === value || element.setAttribute(name, value);
  let root;
  el.style.display = "none";

  function describe() {
    for (const slider of root.querySelectorAll(".widget-slider")) {
      const handle = slider.querySelector("[role=slider]"), number = slider.querySelector(".widget-readout");
      if (!handle || !number) continue;
      const text = shown.get(number) ?? number.textContent;
      if (slider.dataset.refusedAt !== text) delete slider.dataset.problem;
      set(handle, "aria-label", nameOf(slider));
      set(handle, "aria-valuetext", text);
      set(number, "contenteditable", "true");
      set(number, "role", "textbox");
      set(number, "aria-label", `${nameOf(slider)}, typed`);
      set(number, "aria-description", slider.dataset.problem ?? "");
      set(number, "data-lm-suppress-shortcuts", "true");
    }
  }

  // The number goes back at once, and changes only when the kernel has moved the slider.
  function edit(event) {
    const number = event.target;
    if (!number.matches?.(".widget-slider .widget-readout")) return;
    if (event.type === "beforeinput") return shown.has(number) || shown.set(number, number.textContent);
    if (event.type === "keydown" && !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    if (!shown.has(number)) return;
    if (event.key !== "Escape") model.send({ name: nameOf(number.closest(".widget-slider")), text: number.textContent });
    number.textContent = shown.get(number);
    shown.delete(number);
    if (event.type === "keydown") getSelection().selectAllChildren(number);
  }

  model.on("msg:custom", ({ name, problem }) => {
    for (const slider of root?.querySelectorAll(".widget-slider") ?? []) {
      if (nameOf(slider) !== name) continue;
      const refusedAt = slider.querySelector(".widget-readout").textContent;
      if (problem) Object.assign(slider.dataset, { problem, refusedAt });
      else delete slider.dataset.problem;
      describe();
    }
  });

  // A widget is rendered before it is put into its box.
  const watcher = new MutationObserver(describe);
  const waiting = setInterval(() => {
    if (!(root = el.closest(".nmr-explorer"))) return;
    clearInterval(waiting);
    watcher.observe(root, { childList: true, subtree: true, attributeFilter: ["aria-valuetext"] });
    for (const kind of ["beforeinput", "keydown", "blur"]) root.addEventListener(kind, edit, true);
    describe();
  }, 30);
  return () => {
    clearInterval(waiting);
    watcher.disconnect();
  };
}

export default { render };
