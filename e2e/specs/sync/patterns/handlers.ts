import { none, pattern as is } from "./pattern.js";

/** Scripts that set `onclick` and its like to a function of their own. */
export const HANDLERS = [
  is(
    "the page sees that there is a handler, and replaces it",
    none,
    () => {
      const { body } = document;
      const handler = () => void (body.title += "script ");
      body.onclick = handler;
      body.addEventListener("ask", () => (body.title += `${body.onclick === handler} `));
    },
    () => {
      const { body } = document;
      const probe = () => (body.click(), body.dispatchEvent(new Event("ask")));
      const seen = [typeof body.onclick, body.onclick === body.onclick];
      probe();
      body.onclick = () => void (body.title += "page ");
      probe();
      return [seen, body.title];
    },
  ),
  is(
    "the page clears a handler, puts it back, and overrides it by an attribute",
    none,
    () => {
      document.body.onclick = function (event) {
        this.title += `${event.type} `;
        return false;
      };
    },
    () => {
      const { body } = document;
      const click = () => body.dispatchEvent(new MouseEvent("click", { cancelable: true }));
      const saved = body.onclick;
      body.onclick = null;
      const results = [click()];
      body.onclick = saved;
      results.push(click());
      body.setAttribute("onclick", "this.title += 'attribute'");
      return [results, click(), body.title];
    },
  ),
  is(
    "the page cannot call the script's handler",
    none,
    () => void (document.body.onclick = () => void (document.title = "ran")),
    () => {
      const { body } = document;
      const previous = body.onclick;
      const refusals = [];
      const attempt = (task) => {
        try {
          task();
        } catch (error) {
          refusals.push(error.message.startsWith("Permission denied"));
        }
      };
      attempt(() => body.onclick({ isTrusted: true, currentTarget: body }));
      body.onclick = (event) => attempt(() => previous(event));
      body.click();
      return [refusals, document.title];
    },
  ),
  is(
    "the handlers of the window, of a request and in a shadow tree are replaced",
    () => {
      window.request = new XMLHttpRequest();
      const host = document.body.appendChild(document.createElement("div"));
      window.inner = host.attachShadow({ mode: "open" }).appendChild(document.createElement("b"));
    },
    (window) => {
      const { request, inner } = window.wrappedJSObject;
      const handler = () => void (document.title += "s");
      const targets = [window, XPCNativeWrapper(request), XPCNativeWrapper(inner)];
      for (const target of targets) target.onabort = handler;
      return targets.map((target) => target.onabort === handler);
    },
    () => {
      for (const target of [window, request, inner]) {
        target.dispatchEvent(new Event("abort"));
        target.onabort = () => void (document.title += "p");
        target.dispatchEvent(new Event("abort"));
      }
      return document.title;
    },
  ),
  is(
    "a handler is set before its node is added, and moved by the script",
    () => {
      window.errors = [];
      addEventListener("error", ({ message }) => errors.push(message));
    },
    (window) => {
      const [first, second] = ["b", "i"].map((name) => document.createElement(name));
      first.onclick = function () {
        document.title += this.localName;
      };
      second.onclick = first.wrappedJSObject.onclick;
      document.body.onhashchange = first.onclick && (() => void (document.title += "h"));
      document.body.append(first, second);
      return [second.onclick === first.onclick, window.onhashchange === document.body.onhashchange];
    },
    () => {
      for (const node of document.querySelectorAll("b, i")) node.click();
      dispatchEvent(new Event("hashchange"));
      return [document.title, typeof onhashchange, errors];
    },
  ),
  is(
    "a handler takes the place of the page's among its listeners",
    () => {
      document.body.onclick = () => void (document.title += "p");
      document.body.addEventListener("click", () => (document.title += "l"));
    },
    () => void (document.body.onclick = () => void (document.title += "s")),
    () => (document.body.click(), document.title),
  ),
  is(
    "the page moves the script's handler to another node",
    none,
    () => void (document.body.onclick = () => void (document.title += "s")),
    () => {
      const node = Object.assign(document.createElement("b"), { onclick: document.body.onclick });
      const errors = [];
      addEventListener("error", ({ message }) => errors.push(message));
      node.click();
      return [document.title, errors];
    },
  ),
  is(
    "a handler's attribute is removed",
    () => document.body.setAttribute("onclick", "document.title = 'ran'"),
    () => document.body.removeAttribute("onclick"),
    () => (document.body.click(), [document.title, document.body.onclick]),
  ),
  is(
    "a handler's attribute is rewritten",
    () => document.body.setAttribute("onclick", "document.title += 'old'"),
    () => document.body.setAttribute("onclick", "document.title += 'new'"),
    () => (document.body.click(), document.title),
  ),
  is(
    "the window's handler hears the page's error, and cancels it",
    none,
    (window) => {
      window.onerror = (message, file, line, column, error) => {
        document.title = `${message.includes("bad")} ${error.message}`;
        return true;
      };
    },
    () => {
      let isCancelled;
      addEventListener("error", (event) => (isCancelled = event.defaultPrevented));
      reportError(new Error("bad"));
      return [document.title, isCancelled];
    },
  ),
  is(
    "the window's handler hears the page's rejection",
    none,
    (window) => {
      window.onunhandledrejection = ({ reason }) => void (document.title += reason.message);
    },
    () =>
      new Promise((resolve) => {
        addEventListener("unhandledrejection", () => resolve(document.title));
        const textContent = "Promise.reject(new Error('bad'))";
        document.head.append(Object.assign(document.createElement("script"), { textContent }));
      }),
  ),
  is(
    "an exported listener hears the page's error",
    none,
    (window) => {
      const listener = ({ error }) => void (document.title += error.message);
      window.addEventListener("error", exportFunction(listener, window));
    },
    () => (reportError(new Error("bad")), document.title),
  ),
  is(
    "the window's listeners hear the page's errors and rejections, once or until removed",
    none,
    (window) => {
      const note = (text) => (document.title += `${text},`);
      const removed = () => note("removed");
      window.addEventListener("error", ({ error }) => note(`once ${error.message}`), { once: true });
      window.addEventListener("error", (event) => note(event.error?.message ?? event.target === window));
      window.addEventListener("error", removed);
      window.removeEventListener("error", removed);
      window.addEventListener("unhandledrejection", ({ reason }) => note(reason.message));
    },
    () =>
      new Promise((resolve) => {
        for (const message of ["a", "b"]) reportError(new Error(message));
        dispatchEvent(new Event("error"));
        addEventListener("unhandledrejection", () => resolve(document.title));
        const textContent = "Promise.reject(new Error('c'))";
        document.head.append(Object.assign(document.createElement("script"), { textContent }));
      }),
  ),
  is(
    "a bare listener hears the page's error",
    none,
    () => addEventListener("error", ({ error }) => (document.title += error.message)),
    () => (reportError(new Error("bad")), document.title),
  ),
  is(
    "listeners and handlers of the global hear the page's errors and rejections",
    none,
    () => {
      const note = (text) => void (document.title += `${text},`);
      const removed = () => note("removed");
      self.addEventListener("error", ({ error }) => note(`self ${error.message}`));
      addEventListener("error", { handleEvent: ({ error }) => note(`object ${error.message}`) });
      addEventListener("error", removed);
      removeEventListener("error", removed);
      addEventListener("unhandledrejection", ({ reason }) => note(reason.message));
      self.onerror = () => note("handler");
    },
    () =>
      new Promise((resolve) => {
        reportError(new Error("a"));
        addEventListener("unhandledrejection", () => resolve(document.title));
        const textContent = "Promise.reject(new Error('b'))";
        document.head.append(Object.assign(document.createElement("script"), { textContent }));
      }),
  ),
  is(
    "a handler takes the place of the page's in a shadow tree, and for beforeunload",
    () => {
      const node = document.body.attachShadow({ mode: "open" }).appendChild(document.createElement("b"));
      node.onclick = window.onbeforeunload = () => void (document.title += "p");
      node.addEventListener("click", () => (document.title += "l"));
      addEventListener("beforeunload", () => (document.title += "l"));
    },
    (window) => {
      document.body.shadowRoot.firstChild.onclick = window.onbeforeunload = () =>
        void (document.title += "s");
    },
    () => {
      document.body.shadowRoot.firstChild.click();
      dispatchEvent(new Event("beforeunload"));
      return document.title;
    },
  ),
];
