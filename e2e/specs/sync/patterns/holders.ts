import { none, pattern as is } from "./pattern.js";

/** Scripts that read a value which a DOM object holds for the page, or leave one there. */
export const HOLDERS = [
  is(
    "a mark's detail passes in both directions",
    () => void (mark = performance.mark("page", { detail: { steps: [1] } })),
    (window) => {
      performance.mark("script", { detail: window.wrappedJSObject.mark.detail });
      const [{ detail }] = performance.getEntriesByName("page");
      return detail.steps.length;
    },
    () => performance.getEntriesByName("script")[0].detail,
  ),
  is(
    "the reason of a signal is read on an event and in a bare listener",
    () => void (controller = new AbortController()),
    (window) => {
      const { controller } = window.wrappedJSObject;
      const signal = XPCNativeWrapper(controller.signal);
      const reasons = [];
      signal.addEventListener("abort", (event) => reasons.push(event.target.reason.why));
      signal.onabort = function () {
        reasons.push(this.reason.why);
      };
      controller.abort(cloneInto({ why: "closed" }, window));
      return reasons;
    },
  ),
  is(
    "the script aborts the page's controller by its own function",
    () => {
      controller = new AbortController();
      reason = { why: "mine" };
    },
    (window) => {
      const { controller, reason } = window.wrappedJSObject;
      AbortController.prototype.abort.call(controller, reason);
    },
    () => [controller.signal.aborted, controller.signal.reason === reason],
  ),
  is(
    "a navigation's info, state and signal are read by a bare listener",
    none,
    (window) => {
      const seen = [];
      navigation.addEventListener("navigate", (event) => {
        seen.push(event.info?.from, event.destination.getState()?.page);
        const { signal } = event;
        signal.addEventListener("abort", () => seen.push(signal.reason.name));
        event.preventDefault();
      });
      exportFunction(() => seen.join(), window, { defineAs: "tell" });
    },
    async () => {
      const { committed, finished } = navigation.navigate("#next", {
        info: { from: "menu" },
        state: { page: 2 },
      });
      await Promise.allSettled([committed, finished]);
      return tell();
    },
  ),
  is(
    "the page's own error events show their error and reason",
    none,
    (window) => {
      const seen = [];
      document.addEventListener("failed", (event) => seen.push((event.error ?? event.reason)?.message));
      exportFunction(() => seen.join(), window, { defineAs: "tell" });
    },
    () => {
      document.dispatchEvent(new ErrorEvent("failed", { error: new Error("one") }));
      const promise = Promise.resolve();
      document.dispatchEvent(new PromiseRejectionEvent("failed", { promise, reason: new Error("two") }));
      return tell();
    },
  ),
  is(
    "a listener with once or a signal ends, whichever class of event comes first",
    none,
    (window) => {
      const seen = [];
      const stop = new AbortController();
      const note = (name) => (event) => seen.push(`${name} ${event.message}`);
      const again = (event) => {
        note("again")(event);
        document.addEventListener("second", again, { once: true });
      };
      for (const type of ["first", "second"]) document.addEventListener(type, note(type), { once: true });
      document.addEventListener("second", again, { once: true });
      document.addEventListener("first", note("signal"), { signal: stop.signal, capture: true });
      const removed = note("removed");
      document.addEventListener("first", removed, { once: true });
      document.removeEventListener("first", removed);
      exportFunction(() => stop.abort(), window, { defineAs: "stop" });
      exportFunction(() => seen.join(), window, { defineAs: "tell" });
    },
    () => {
      document.dispatchEvent(new Event("first"));
      document.dispatchEvent(new ErrorEvent("first", { message: "a" }));
      stop();
      document.dispatchEvent(new ErrorEvent("first", { message: "b" }));
      document.dispatchEvent(new ErrorEvent("second", { message: "c" }));
      document.dispatchEvent(new Event("second"));
      document.dispatchEvent(new ErrorEvent("second", { message: "d" }));
      return tell();
    },
  ),
  is(
    "a hook is given the lists and transfers that the script saved",
    () => {
      document.body.innerHTML = "<form><input type=file name=f></form>";
      transfer = new DataTransfer();
      transfer.items.add(new File([], "a"));
      document.querySelector("input").files = transfer.files;
    },
    (window) => {
      const input = document.querySelector("input");
      const saved = [input.files, input.validity, input.form.elements];
      document.addEventListener("drop", (event) => saved.push(event.dataTransfer));
      exportFunction((part) => saved.indexOf(part), window, { defineAs: "which" });
    },
    () => {
      const input = document.querySelector("input");
      const event = new DragEvent("drop", { dataTransfer: new DataTransfer() });
      document.dispatchEvent(event);
      return [
        input.files,
        input.validity,
        input.form.elements,
        event.dataTransfer,
        new DataTransfer().files,
      ].map((part) => which(part));
    },
  ),
  is(
    "a hook is given the file that the script read, and a deleted variable gives way",
    () => {
      document.body.innerHTML = "<input type=file>";
      const transfer = new DataTransfer();
      for (const name of ["a", "b"]) transfer.items.add(new File([], name));
      document.querySelector("input").files = transfer.files;
    },
    (window) => {
      const files = [...document.querySelector("input").files];
      exportFunction((file) => files.indexOf(file), window, { defineAs: "which" });
      window.btoa = () => "replaced";
      delete window.btoa;
      return [btoa("a"), document.body instanceof window.Object, {} instanceof window.Object];
    },
    () => [which(document.querySelector("input").files[1]), which(new File([], "b"))],
  ),
  is(
    "an inline script runs wherever it is inserted, unless it was parsed as markup",
    () => void (ran = []),
    () => {
      const scriptOf = (name) =>
        Object.assign(document.createElement("script"), { textContent: `ran.push("${name}")` });
      const first = scriptOf("child");
      const isSame = document.documentElement.appendChild(first) === first;
      first.before("text", scriptOf("before"));
      const box = document.createElement("div");
      box.innerHTML = "<script>ran.push('markup')</script>";
      box.append(scriptOf("nested"));
      first.replaceWith(box);
      return isSame;
    },
    () => ran,
  ),
  is(
    "a transform of the script's functions serves the page's pipe",
    none,
    (window) => {
      const transform = (chunk, controller) => controller.wrappedJSObject.enqueue(chunk.toUpperCase());
      window.wrappedJSObject.upper = new window.TransformStream(
        cloneInto({ transform }, window, { cloneFunctions: true }),
      );
    },
    async () => {
      const text = new Blob(["ab"]).stream().pipeThrough(new TextDecoderStream());
      return (await text.pipeThrough(upper).getReader().read()).value;
    },
  ),
  is(
    "a file that has left its list is still that file",
    () => {
      document.body.innerHTML = "<input type=file>";
      const transfer = new DataTransfer();
      transfer.items.add(new File([], "first"));
      document.querySelector("input").files = transfer.files;
      refill = () => (transfer.items.clear(), void transfer.items.add(new File([], "second")));
    },
    (window) => {
      const [file] = document.querySelector("input").files;
      window.wrappedJSObject.refill();
      window.wrappedJSObject.chosen = file;
    },
    () => chosen.name,
  ),
  is(
    "the script reports the page's error, and dispatches another",
    () => {
      seen = [];
      error = new RangeError("bad");
      addEventListener("error", (event) => (seen.push(event.error === error), event.preventDefault()));
    },
    (window) => {
      const { error } = window.wrappedJSObject;
      window.dispatchEvent(new ErrorEvent("error", { error }));
      window.reportError(error);
    },
    () => seen,
  ),
  is(
    "the page's object is the data and the state of the script's events",
    () => {
      seen = [];
      value = { run() {} };
      addEventListener("message", (event) => seen.push(event.data === value, event.source === window));
      addEventListener("popstate", (event) => seen.push(event.state === value));
    },
    (window) => {
      const { value } = window.wrappedJSObject;
      window.dispatchEvent(new MessageEvent("message", { data: value, source: window }));
      window.dispatchEvent(new PopStateEvent("popstate", { state: value }));
    },
    () => seen,
  ),
  is(
    "a custom element's class is found by the script's registry",
    () => {
      Card = class extends HTMLElement {
        static version = 3;
      };
      customElements.define("x-card", Card);
    },
    async (window) => {
      const found = window.customElements.get("x-card");
      const awaited = await window.customElements.whenDefined("x-card");
      return [
        found.wrappedJSObject.version,
        awaited === found,
        window.customElements.getName(window.wrappedJSObject.Card),
      ];
    },
  ),
  is(
    "the page's filter is read back from its walker",
    () => {
      filter = { acceptNode: (node) => (node.localName === "body" ? 1 : 3), label: "mine" };
      walker = document.createTreeWalker(document, 1, filter);
    },
    (window) => {
      const walker = XPCNativeWrapper(window.wrappedJSObject.walker);
      return [walker.filter.label, walker.nextNode() === document.body];
    },
  ),
  is(
    "a lock and a task hand on the page's result",
    () => {
      result = { list: [1] };
      work = () => result;
    },
    async (window) => {
      const page = window.wrappedJSObject;
      page.locked = await navigator.locks.request("lock", page.work);
      page.posted = await scheduler.postTask(page.work);
      await new Promise((resolve) =>
        setTimeout(
          exportFunction((value) => resolve((page.timed = value)), window),
          0,
          page.result,
        ),
      );
    },
    () => [locked === result, posted === result, timed === result],
  ),
  is(
    "the page's worker is sent the page's data, and answers the script",
    () => {
      const source =
        "onmessage = ({ data }) => postMessage([data.map.get(1), data.self === data, data.error.cause.code, `${data.big}`])";
      worker = new Worker(URL.createObjectURL(new Blob([source])));
      data = { map: new Map([[1, "one"]]), error: new Error("bad", { cause: { code: 7 } }), big: 2n ** 70n };
      data.self = data;
    },
    (window) =>
      new Promise((resolve) => {
        const worker = XPCNativeWrapper(window.wrappedJSObject.worker);
        worker.onmessage = ({ data }) => resolve([...data]);
        worker.postMessage(window.wrappedJSObject.data);
      }),
  ),
  is(
    "the page's pixels are changed through what a shared context keeps",
    () => {
      pixels = new Uint8ClampedArray(4);
      image = new ImageData(1, 1);
    },
    (window) => {
      const page = window.wrappedJSObject;
      const made = new ImageData(page.pixels, 1);
      page.pixels.fill(255);
      const context = document.createElement("canvas").getContext("2d");
      context.putImageData(made, 0, 0);
      page.same = made.data;
      return context.getImageData(0, 0, 1, 1).data[0];
    },
    () => same === pixels,
  ),
];
