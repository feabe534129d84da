// A line may break after inline mathematics, which would leave its comma or full stop on the next.
document.addEventListener("DOMContentLoaded", () => {
  for (const maths of document.querySelectorAll("span.math")) {
    const text = maths.nextSibling;
    if (text?.nodeType !== Node.TEXT_NODE || !/^[.,;:?)]/.test(text.data)) continue;
    const unit = Object.assign(document.createElement("span"), { style: "white-space: nowrap" });
    text.splitText(1);
    maths.before(unit);
    unit.append(maths, text);
  }
});

// Marks a box that scrolls sideways with the edges that hide something.
function markOverflow(box) {
  const mark = () => {
    const hidden = { left: box.scrollLeft, right: box.scrollWidth - box.clientWidth - box.scrollLeft };
    const edges = Object.keys(hidden).filter((edge) => hidden[edge] > 3);
    if (edges.length) box.dataset.more = edges.join(" ");
    else delete box.dataset.more;
  };
  box.addEventListener("scroll", mark, { passive: true });
  const observer = new ResizeObserver(() => requestAnimationFrame(mark));
  for (const part of [box, ...box.children]) observer.observe(part);
}

// On a narrow screen, a tap enlarges a figure about that spot. Its controls stay in reach.
function offerEnlargement(figure) {
  const NARROW = 600;
  const box = figure.querySelector(".nmr-scroll");
  const button = Object.assign(document.createElement("button"), { className: "nmr-button nmr-enlarge", textContent: "Enlarge" });
  const toggle = (share) => {
    if (!figure.classList.contains("nmr-narrow")) return;
    button.textContent = figure.classList.toggle("nmr-enlarged") ? "Shrink" : "Enlarge";
    box.scrollLeft = share * box.scrollWidth - box.clientWidth / 2;
  };
  button.onclick = () => toggle(0);
  box.onclick = ({ clientX }) => toggle((clientX - box.getBoundingClientRect().left) / box.clientWidth);
  const actions = figure.querySelector(".nmr-actions");
  if (actions) actions.prepend(button);
  else figure.append(button);
  const judge = () => figure.classList.toggle("nmr-narrow", figure.clientWidth < NARROW);
  new ResizeObserver(() => requestAnimationFrame(judge)).observe(figure);
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".nmr-explorer, .nmr-drawing").forEach(offerEnlargement);
  document.querySelectorAll(".nmr-scroll, .pst-scrollable-table-container").forEach(markOverflow);
});
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll("div.math > mjx-container").forEach(markOverflow);
});
