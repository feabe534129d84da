// Drives the explorers that nmrlib.explorers writes into a static page.
(() => {
  "use strict";

  const LIVE = new URL("../live/", document.currentScript.src);

  // One Python for the whole page, in a worker so that the page stays responsive.
  class Python {
    static start(report) {
      Python.shared ??= new Python();
      return Python.shared.follow(report);
    }

    constructor() {
      this.waiting = [];
      this.followers = new Set();
      this.ready = this.launch();
    }

    async launch() {
      if (location.protocol === "file:") throw new Error("the book must be on a web server");
      this.worker = new Worker(new URL("worker.js", LIVE), { type: "module" });
      this.worker.onerror = () => this.stop("its worker could not be loaded");
      this.worker.onmessage = ({ data }) => {
        if (data.progress) {
          this.progress = data.progress;
          this.followers.forEach((report) => report(this.progress));
        } else if (data.error) this.stop(data.error);
        else this.waiting.shift().resolve(data);
      };
      await this.ask({ start: true });
    }

    async follow(report) {
      this.followers.add(report);
      if (this.progress) report(this.progress);
      try {
        await this.ready;
        return this;
      } finally {
        this.followers.delete(report);
      }
    }

    // The worker answers in the order asked.
    ask(message) {
      return new Promise((resolve, reject) => {
        if (this.failure) return reject(this.failure);
        this.waiting.push({ resolve, reject });
        this.worker.postMessage(message);
      });
    }

    stop(reason) {
      this.failure = new Error(reason);
      this.worker.terminate();
      this.waiting.splice(0).forEach(({ reject }) => reject(this.failure));
      Python.shared = null; // so that the next click starts afresh
    }
  }

  class Explorer {
    constructor(root) {
      this.root = root;
      this.manifest = JSON.parse(root.querySelector("script").textContent);
      this.fields = [...root.querySelectorAll("input, select")];
      this.image = root.querySelector("img");
      this.caption = root.querySelector(".nmr-caption");
      this.stops = this.manifest.controls.map((control) => control.book);
      root.addEventListener("input", () => this.update());
      root.querySelector(".nmr-save").onclick = () => this.save();
      this.button = root.querySelector(".nmr-live");
      this.note = root.querySelector(".nmr-note");
      this.button?.addEventListener("click", () => this.toggleLive());
    }

    async toggleLive() {
      if (this.starting) return;
      if (this.python) return this.use(null, "");
      const bar = this.root.querySelector("progress");
      this.starting = true;
      bar.hidden = false;
      this.say("Starting Python…");
      try {
        const python = await Python.start(({ fraction, text }) => {
          bar.value = fraction;
          this.say(text);
        });
        await python.ask({ name: this.manifest.name, setting: this.setting });
        this.use(python, "Live: nmrlib is running in this browser, and the controls take every value.");
      } catch (error) {
        this.fallBack(error);
      }
      this.starting = false;
      bar.hidden = true;
    }

    fallBack(error) {
      this.use(null, `Python could not run: ${error.message}. The prepared pictures still work.`, true);
    }

    say(text, problem = false) {
      this.note.textContent = text;
      this.note.classList.toggle("nmr-problem", problem);
    }

    // Gives each control all its values, or with no Python only those that have frames.
    use(python, note, problem) {
      const before = this.setting;
      this.python = python;
      this.stops = this.manifest.controls.map(({ texts, book }) => (python ? [...texts.keys()] : book));
      this.fields.forEach((field, i) => {
        const { texts } = this.manifest.controls[i];
        const distances = this.stops[i].map((position) => Math.abs(position - before[i]));
        if (field.type === "range") field.max = distances.length - 1;
        else field.replaceChildren(...this.stops[i].map((position, at) => new Option(texts[position], at)));
        field.value = distances.indexOf(Math.min(...distances));
      });
      this.button.textContent = python ? "Stop live" : "Run live";
      this.say(note, problem);
      this.update();
    }

    // Each control's setting, as a position in the list of all its values.
    get setting() {
      return this.fields.map((field, i) => this.stops[i][Number(field.value)]);
    }

    // One frame is loaded at a time, and then the newest setting, so a drag queues nothing.
    async update() {
      this.setting.forEach((position, i) => {
        const field = this.fields[i];
        if (field.type !== "range") return;
        const text = this.manifest.controls[i].texts[position];
        field.nextElementSibling.textContent = text;
        field.setAttribute("aria-valuetext", text);
      });
      this.stale = true;
      if (this.busy) return;
      this.busy = true;
      this.root.ariaBusy = true;
      while (this.stale) {
        this.stale = false;
        try {
          await this.show(this.python ? await this.liveFrame(this.setting) : this.frame(this.setting));
        } catch (error) {
          this.fallBack(error);
        }
      }
      this.busy = false;
      this.root.ariaBusy = false;
    }

    async liveFrame(setting) {
      const { image, caption } = await this.python.ask({ name: this.manifest.name, setting });
      return { url: image && URL.createObjectURL(new Blob([image], { type: "image/jpeg" })), caption };
    }

    frame(setting) {
      const { controls, frames, folder } = this.manifest;
      const index = controls.reduceRight((sum, { book }, i) => sum * book.length + book.indexOf(setting[i]), 0);
      const [file, caption] = frames[index];
      return { url: file && `${folder}/${file}`, caption };
    }

    async show({ url, caption }) {
      if (url) {
        try {
          await Object.assign(new Image(), { src: url }).decode();
          URL.revokeObjectURL(this.image.src);
          this.image.src = url;
        } catch {
          [url, caption] = [null, "This picture could not be loaded. Check the connection and try again."];
        }
      }
      this.caption.textContent = caption;
      this.caption.classList.toggle("nmr-problem", !url);
      this.image.classList.toggle("nmr-stale", !url);
      this.root.querySelector(".nmr-save").disabled = !url; // the dimmed picture is of another setting
    }

    // Slide programs take PNG more readily than WebP.
    save() {
      const { naturalWidth: width, naturalHeight: height } = this.image;
      const canvas = Object.assign(document.createElement("canvas"), { width, height });
      canvas.getContext("2d").drawImage(this.image, 0, 0);
      const link = document.createElement("a");
      try {
        Object.assign(link, { href: canvas.toDataURL(), download: `${this.manifest.name ?? "figure"}.png` });
      } catch {
        // A page opened from disk may not read its own pictures, but it may open them.
        Object.assign(link, { href: this.image.src, target: "_blank" });
      }
      link.click();
    }
  }

  document.addEventListener("DOMContentLoaded", () => {
    for (const root of document.querySelectorAll(".nmr-explorer")) new Explorer(root);
  });
})();
