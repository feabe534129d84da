function render({ model, el }) {
  const button = Object.assign(document.createElement("button"), { className: "nmr-button" });
  const note = Object.assign(document.createElement("span"), { className: "nmr-note", role: "status" });
  const refresh = () => {
    button.textContent = model.get("label");
    button.disabled = model.get("disabled") || model.get("stale");
    note.textContent = "";
  };
  button.onclick = () => model.send({});
  model.on("change:label change:disabled change:stale", refresh);
  model.on("msg:custom", (message, buffers) => {
    note.textContent = message.problem ?? "";
    if (message.problem) return;
    // Without this type the browser renames "nuslist" to "nuslist.txt".
    const href = URL.createObjectURL(new Blob(buffers, { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: message.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  refresh();
  el.append(button, note);
}

export default { render };
