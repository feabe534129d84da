// The page's line to its kernel, whose other end is _line.py. Jupyter takes it for a WebSocket that
// never closes. While it is down, or once it has ended, the page says so and greys its controls.
{
  const Socket = WebSocket;
  const GONE = 4404;
  // Seconds are counted in ticks, so that a tab which was asleep does not blame the server.
  const [QUIET, PATIENCE, HOPELESS] = [4, 10, 100];
  const NEWS = {
    quiet: "The server is not answering, so the figures may not match the controls. Waiting…",
    cut: "The connection is lost, so the figures may not match the controls. Reconnecting…",
    ended: "This page has stopped, so its figures no longer follow the controls.",
  };
  const CONTROLS = ".jupyter-widgets :is(input, select, textarea, button, .noUi-target, [tabindex], [contenteditable])";

  const show = (state) => {
    const { dataset } = document.body;
    if (dataset.line === "ended" || (dataset.line ?? "") === state) return;
    if (state) dataset.line = state;
    else delete dataset.line;
    document.querySelector("#nmr-line span").textContent = NEWS[state] ?? "";
    // On a line that is only quiet, what the reader does is still delivered.
    for (const control of document.querySelectorAll(CONTROLS)) control.inert = ["cut", "ended"].includes(state);
  };
  // Leaving the page closes its sockets too, and should raise no alarm.
  const giveUp = () => setTimeout(show, 1000, "ended");

  class Line {
    protocol = "v1.kernel.websocket.jupyter.org";
    #unconfirmed = [];
    #confirmed = 0;
    #received = 0;
    #silence = 0; // since the server was last heard
    #waited = 0; // the same, but for the present socket
    #patience = PATIENCE;
    #address;
    #kernel;
    #socket;
    #up = false;
    #begun = false;
    #seeking = false;
    #clock = setInterval(() => this.#tick(), 1000);

    constructor(address) {
      this.#kernel = new URL(address).pathname.replace(/\/channels$/, "");
      this.#address = address.replace("/api/kernels/", "/line/");
      this.#connect();
    }

    send(message) {
      this.#unconfirmed.push(message);
      if (this.#up) this.#socket.send(message);
    }

    close() {
      this.#end();
      giveUp();
    }

    #connect() {
      const socket = (this.#socket = new Socket(`${this.#address}&received=${this.#received}`, [this.protocol]));
      this.#waited = 0;
      socket.binaryType = "arraybuffer";
      socket.onmessage = (event) => this.#hear(event);
      socket.onclose = ({ code }) => (code === GONE ? (this.#end(), show("ended")) : this.#drop());
    }

    #hear(event) {
      this.#silence = this.#waited = 0;
      show("");
      if (typeof event.data !== "string") {
        this.#received += 1;
        return this.onmessage(event);
      }
      this.#unconfirmed.splice(0, event.data - this.#confirmed);
      this.#confirmed = Number(event.data);
      if (this.#up) return void (this.#patience = PATIENCE);
      this.#up = true;
      for (const message of this.#unconfirmed) this.#socket.send(message);
      if (!this.#begun) this.onopen();
      this.#begun = true;
    }

    #drop(code = 4000) {
      if (this.#socket) Object.assign(this.#socket, { onmessage: null, onclose: null }).close(code);
      [this.#socket, this.#up] = [null, false];
    }

    #end() {
      clearInterval(this.#clock);
      this.#clock = null;
      this.#drop(1000);
    }

    #tick() {
      if (this.#socket && !this.#begun) return; // the page still says that it is starting
      this.#silence += 1;
      if (!this.#socket) {
        if (this.#silence > HOPELESS) return this.#end(), show("ended");
        show("cut");
        this.#seek();
      } else if ((this.#waited += 1) > this.#patience) {
        this.#patience *= 2; // a large message on a slow network is silence too
        this.#drop();
      } else if (this.#up) {
        this.#socket.send(String(this.#received));
        if (this.#silence > QUIET) show("quiet");
      }
    }

    // A browser delays each socket for longer after one that failed, so ask first.
    async #seek() {
      if (this.#seeking) return;
      this.#seeking = true;
      const options = { cache: "no-store", signal: AbortSignal.timeout(5000) };
      const reply = await fetch(this.#kernel, options).catch(() => null);
      this.#seeking = false;
      if (reply?.status === 404) this.#end(), show("ended");
      else if (reply?.ok && this.#clock) this.#connect();
    }
  }

  window.WebSocket = new Proxy(Socket, {
    construct(_, [address, ...rest]) {
      if (/\/api\/kernels\/[^/]+\/channels\?/.test(address)) return new Line(address);
      // The cells' outputs come only once, by a socket that the page closes when it has them all.
      const socket = new Socket(address, ...rest);
      socket.addEventListener("close", giveUp);
      socket.close = () => (socket.removeEventListener("close", giveUp), Socket.prototype.close.call(socket));
      return socket;
    },
  });
  // Nor is one of Voilà's scripts fetched a second time.
  addEventListener("error", ({ target }) => target.localName === "script" && target.src.startsWith(origin) && giveUp(), true);
}
