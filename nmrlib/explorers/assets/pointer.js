// The browser's half of renderers/pointer.py. A place in a panel is {x, y}, in fractions of the
// panel from its bottom left corner.
const WAYS = ["x", "y"];
const ARROWS = { ArrowLeft: ["x", -1], ArrowRight: ["x", 1], ArrowDown: ["y", -1], ArrowUp: ["y", 1] };
const DRAG_PIXELS = 4;
const DEEPEST_ZOOM = 1e-4;

const clamp = (value, low = 0, high = 1) => Math.min(high, Math.max(low, value));

function valueAt(scale, fraction, [a, b] = scale.limits) {
  return scale.log ? a * (b / a) ** fraction : a + (b - a) * fraction;
}

function fractionOf(scale, value, [a, b] = scale.limits) {
  return scale.log ? Math.log(value / a) / Math.log(b / a) : (value - a) / (b - a);
}

// The value at a fraction, or the centre of the cell there.
function reading(scale, fraction) {
  if (!scale) return fraction;
  if (!scale.step) return valueAt(scale, fraction);
  return Math.round(valueAt(scale, clamp(fraction, 1e-6, 1 - 1e-6)) / scale.step) * scale.step;
}

// As many digits as a pixel deserves.
function wording(scale, fraction) {
  const value = reading(scale, fraction);
  const grain = scale.step || Math.abs(scale.limits[1] - scale.limits[0]) / 500;
  let text = value.toFixed(clamp(Math.ceil(-Math.log10(grain)), 0, 12));
  if (scale.log) text = value < 1e-3 || value >= 1e5 ? value.toExponential(2) : `${+value.toPrecision(3)}`;
  return `${scale.name} ${text.replaceAll("-", "−")} ${scale.unit}`.trim();
}

// Limits that lie between two fractions of `limits`, slid back inside the whole axis.
function narrowed(scale, limits, ends) {
  const [a, b] = ends.map((end) => fractionOf(scale, valueAt(scale, end, limits), scale.whole));
  const least = Math.max(DEEPEST_ZOOM, (2 * scale.step) / Math.abs(scale.whole[1] - scale.whole[0]));
  const width = Math.min(1, Math.max(least, Math.abs(b - a)));
  const start = clamp((a + b - width) / 2, 0, 1 - width);
  return [start, start + width].map((end) => valueAt(scale, end, scale.whole));
}

// Sends one gesture at a time. Of those that wait, only what still matters is kept.
function outbox(model, answered) {
  let waiting = [], sent = null;
  const next = () => {
    if (sent || !waiting.length) return;
    sent = { ...waiting.shift(), id: Math.random() };
    model.send(sent);
  };
  model.on("change:answer", () => {
    if (model.get("answer").id !== sent?.id) return;
    const gesture = sent;
    sent = null;
    next();
    answered(gesture, model.get("answer").text);
  });
  return {
    pending: () => [sent, ...waiting].filter((each) => each && each.kind !== "read"),
    post(gesture) {
      waiting = waiting.filter((each) => each.kind !== "read");
      const last = waiting.at(-1);
      if (last?.kind === "wheel" && gesture.kind === "wheel") last.notches += gesture.notches;
      else if (last?.kind === "zoom" && gesture.kind === "zoom" && last.panel === gesture.panel) Object.assign(last.limits, gesture.limits);
      else waiting.push(gesture);
      next();
    },
  };
}

function make(tag, className, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, ...properties }));
}

function render({ model, el }) {
  const root = make("div", "nmr-plot", el, { hidden: true });
  const bar = make("div", "nmr-tools", root);
  const buttons = make("span", "nmr-tool-buttons", bar, { role: "group", ariaLabel: "Figure tools" });
  const readout = make("span", "nmr-readout", bar);
  const stage = make("div", "nmr-stage", make("div", "nmr-room", root), { tabIndex: 0, role: "application" });
  const image = make("img", "nmr-figure", stage, { draggable: false });
  const [lineX, lineY, band] = ["nmr-hair", "nmr-hair", "nmr-band"].map((name) => make("div", name, stage, { hidden: true }));
  const hint = make("p", "nmr-hint", root);
  const keys = make("p", "nmr-hint nmr-keys", root, { id: `nmr-keys-${Math.random()}`, hidden: true });
  const spoken = make("span", "nmr-unseen", root, { ariaLive: "polite" });
  stage.setAttribute("aria-describedby", keys.id);
  root.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the keys for its cells

  let panels = {}, tool = "Zoom", cursor = null, drag = null, byKeys = false, loading = false;
  let words = "", problem = "", wheeled = 0, scrolledAt = -Infinity, aimed = false;
  const setup = () => model.get("setup");
  const place = ({ panel, ...at }) => WAYS.map((way) => reading(panels[panel][way], at[way]));
  const zooms = (panel) => WAYS.filter((way) => panels[panel][way] && !panels[panel][way].fixed);

  const box = outbox(model, (gesture, text) => {
    if (gesture.kind === "read") words = text;
    else if (!(problem = text)) read();
    refresh();
  });

  function post(gesture) {
    problem = "";
    box.post(gesture);
    refresh();
  }

  function read() {
    if (cursor && panels[cursor.panel].valued) box.post({ kind: "read", panel: cursor.panel, at: place(cursor) });
  }

  // The limits that an axis will have once the kernel has caught up.
  function heading(panel, way) {
    const last = box.pending().findLast((each) => each.kind === "reset" || (each.kind === "zoom" && each.panel === panel));
    return last?.kind === "reset" ? panels[panel][way].whole : (last?.limits[way] ?? model.get("frame").panels[panel][way].limits);
  }

  function zoom(panel, ends, from = (way) => heading(panel, way)) {
    const limits = zooms(panel).map((way) => [way, narrowed(panels[panel][way], from(way), ends(way))]);
    if (limits.length) post({ kind: "zoom", panel, limits: Object.fromEntries(limits) });
  }

  function magnify(factor, about) {
    const centre = about ?? { panel: Object.keys(panels)[0], x: 0.5, y: 0.5 };
    zoom(centre.panel, (way) => [0, 1].map((end) => centre[way] + (end - centre[way]) / factor));
  }

  function cover(element, panel, [x0, x1], [y0, y1]) {
    const [left, top, width, height] = panels[panel].box;
    const sides = {
      left: left + width * Math.min(x0, x1), width: width * Math.abs(x1 - x0),
      top: top + height * (1 - Math.max(y0, y1)), height: height * Math.abs(y1 - y0),
    };
    for (const [side, size] of Object.entries(sides)) element.style[side] = `${100 * size}%`;
    element.hidden = false;
  }

  // What a drag spans along an axis. A thin stroke zooms one axis and leaves the other.
  function span(way) {
    const ends = [drag.from[way], cursor[way]], scale = panels[cursor.panel][way];
    const shape = setup().tools[drag.tool] ?? "box";
    if (shape !== "box") return shape === way ? [ends[1], ends[1]] : [0, 1];
    return !scale || scale.fixed || (drag.tool === "Zoom" && Math.abs(ends[1] - ends[0]) < 0.008) ? [0, 1] : ends;
  }

  function refresh() {
    lineX.hidden = lineY.hidden = band.hidden = true;
    let text = "";
    if (cursor) {
      const panel = panels[cursor.panel], read = WAYS.filter((way) => panel[way]);
      if (panel.x) cover(lineX, cursor.panel, [cursor.x, cursor.x], [0, 1]);
      if (panel.y) cover(lineY, cursor.panel, [0, 1], [cursor.y, cursor.y]);
      if (drag?.moved && drag.tool !== "Pan") cover(band, cursor.panel, span("x"), span("y"));
      text = [...read.map((way) => wording(panel[way], cursor[way])), panel.valued && words].filter(Boolean).join(", ");
    }
    readout.textContent = problem || text;
    readout.classList.toggle("nmr-problem", Boolean(problem));
    if ((byKeys || problem) && spoken.textContent !== readout.textContent) spoken.textContent = readout.textContent;
    stage.style.cursor = !cursor ? "" : tool === "Pan" ? "grab" : "crosshair";
    root.ariaBusy = loading || box.pending().length > 0;
    root.classList.toggle("nmr-by-keys", byKeys);
    keys.hidden &&= !byKeys; // and then it stays, or buttons below would move in mid-click
  }

  function point(at) {
    if (at?.panel !== cursor?.panel) words = "";
    cursor = at;
    if (drag?.moved && drag.tool === "Pan") {
      zoom(at.panel, (way) => [0, 1].map((end) => end + drag.from[way] - at[way]), (way) => drag.limits[way]);
    } else read();
    refresh();
  }

  function begin(chosen, moved) {
    const limits = Object.fromEntries(zooms(cursor.panel).map((way) => [way, heading(cursor.panel, way)]));
    const offered = chosen === "Pan" || panels[cursor.panel].active;
    drag = { from: cursor, tool: offered ? chosen : "Zoom", limits, moved };
    refresh();
  }

  function click() {
    if (setup().click && panels[cursor.panel].active) post({ kind: "click", panel: cursor.panel, at: place(cursor) });
  }

  function finish() {
    const { panel } = cursor;
    // A line needs no drag to place it.
    if (!drag.moved && (setup().tools[drag.tool] ?? "box") === "box") click();
    else if (drag.tool === "Zoom") zoom(panel, span, (way) => panels[panel][way].limits);
    else if (drag.tool !== "Pan") post({ kind: "drag", tool: drag.tool, panel, from: place(drag.from), to: place(cursor) });
    drag = null;
    refresh();
  }

  // Where an event lies. A drag keeps to the panel in which it began.
  function locate(event) {
    const frame = image.getBoundingClientRect();
    for (const panel of drag ? [drag.from.panel] : Object.keys(panels)) {
      const [left, top, width, height] = panels[panel].box;
      const x = ((event.clientX - frame.left) / frame.width - left) / width;
      const y = 1 - ((event.clientY - frame.top) / frame.height - top) / height;
      if (drag || (x === clamp(x) && y === clamp(y))) return { panel, x: clamp(x), y: clamp(y) };
    }
    return null;
  }

  stage.onpointerdown = (event) => {
    drag = null;
    byKeys = false;
    if (event.button > 1 || !(cursor = locate(event))) return refresh();
    event.preventDefault();
    stage.focus({ preventScroll: true });
    stage.setPointerCapture(event.pointerId);
    begin(event.shiftKey || event.button === 1 ? "Pan" : tool, false);
    drag.pixel = [event.clientX, event.clientY];
  };
  stage.onpointermove = (event) => {
    if (drag && !drag.pixel) return; // the keyboard is dragging
    byKeys = false;
    aimed = event.timeStamp - scrolledAt > 300;
    if (drag) drag.moved ||= Math.hypot(event.clientX - drag.pixel[0], event.clientY - drag.pixel[1]) > DRAG_PIXELS;
    else problem = "";
    point(locate(event));
  };
  stage.onpointerup = () => drag?.pixel && finish();
  stage.onpointercancel = stage.onblur = () => {
    drag = null;
    byKeys = false;
    point(null);
  };
  stage.onpointerleave = () => drag || byKeys || point(null);
  stage.ondblclick = () => setup().click || post({ kind: "reset" });

  // The wheel is the figure's only once the pointer has moved onto it, so a page scrolls past.
  const scrolled = (event) => {
    scrolledAt = event.timeStamp;
    aimed = false;
  };
  document.addEventListener("scroll", scrolled, { capture: true, passive: true });
  stage.addEventListener("wheel", (event) => {
    if (!setup().wheel || !aimed || event.ctrlKey || !panels[locate(event)?.panel]?.active) return;
    event.preventDefault();
    // A mouse's notch is one large step, and a touchpad's is many small ones.
    wheeled -= event.deltaMode ? Math.sign(event.deltaY) : clamp(event.deltaY / 50, -1, 1);
    const notches = Math.trunc(wheeled);
    wheeled -= notches;
    if (notches) post({ kind: "wheel", notches });
  }, { passive: false });

  function nudge(way, sign, held) {
    const scale = panels[cursor.panel][way];
    const cell = scale?.step ? scale.step / Math.abs(scale.limits[1] - scale.limits[0]) : 0;
    const moved = clamp(cursor[way] + sign * (held ? Math.max(cell, 0.025) : cell || 0.01));
    point({ ...cursor, [way]: cell ? clamp(fractionOf(scale, reading(scale, moved))) : moved });
  }

  function centre(panel = Object.keys(panels)[0]) {
    point({ panel, x: 0.5, y: 0.5 });
  }

  stage.onfocus = () => {
    if (cursor || !stage.matches(":focus-visible")) return;
    byKeys = true;
    centre();
  };
  stage.onkeydown = (event) => {
    const [way, sign] = ARROWS[event.key] ?? [];
    const letters = Object.keys(panels);
    const turn = (notches) => setup().wheel && (() => post({ kind: "wheel", notches }));
    const pan = () => zoom(cursor.panel, (each) => [0, 1].map((end) => end + (each === way) * sign * 0.2));
    const action = way ? (event.shiftKey ? pan : () => nudge(way, sign, event.repeat)) : {
      Enter: () => (drag ? finish() : click()),
      " ": () => (drag ? finish() : begin(tool, true)),
      Escape: () => (drag = null),
      "+": () => magnify(2, cursor),
      "=": () => magnify(2, cursor),
      "-": () => magnify(0.5, cursor),
      0: () => post({ kind: "reset" }),
      n: () => drag || centre(letters[(letters.indexOf(cursor.panel) + 1) % letters.length]),
      PageUp: turn(1),
      PageDown: turn(-1),
    }[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action || !letters.length || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    byKeys = true;
    if (!cursor) centre();
    action();
    refresh();
  };

  function offer() {
    const names = ["Zoom", "Pan", ...Object.keys(setup().tools)];
    const button = (textContent, onclick, more) => make("button", "nmr-button", buttons, { textContent, onclick, ...more });
    const choose = (name) => {
      tool = name;
      for (const each of choices) each.ariaPressed = each.textContent === tool;
    };
    buttons.replaceChildren();
    const choices = names.map((name) => button(name, () => choose(name)));
    button("+", () => magnify(2), { ariaLabel: "Magnify", title: "Magnify" });
    button("−", () => magnify(0.5), { ariaLabel: "Widen", title: "Widen" });
    button("Reset", () => post({ kind: "reset" }));
    choose(names.includes(tool) ? tool : "Zoom");
    hint.textContent = `Drag to zoom, or with Shift to pan. ${setup().hint}`;
    keys.textContent = [
      "Arrows move the cursor, or with Shift pan", "Space begins and ends a drag", setup().click && "Enter clicks",
      "+ and − zoom", "0 resets", setup().wheel && "Page Up and Page Down turn the wheel", "N goes to the next panel.",
    ].filter(Boolean).join("; ");
  }

  function paint() {
    const frame = model.get("frame");
    if (!frame.image) return;
    loading = true;
    URL.revokeObjectURL(image.src);
    // Gestures are read against the picture on show, so its geometry changes with it.
    image.onload = () => {
      panels = frame.panels;
      stage.style.setProperty("--aspect", image.naturalWidth / image.naturalHeight);
      stage.dataset.panels = JSON.stringify(panels);
      if (cursor && !panels[cursor.panel]) cursor = drag = null;
      root.hidden = loading = false;
      read();
      refresh();
    };
    image.src = URL.createObjectURL(new Blob([frame.image], { type: "image/jpeg" }));
    image.alt = stage.ariaLabel = frame.alt;
    refresh();
  }

  model.on("change:setup", offer);
  model.on("change:frame", paint);
  offer();
  paint();
  return () => {
    document.removeEventListener("scroll", scrolled, { capture: true });
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
