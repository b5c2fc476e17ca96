import { none, pattern as is } from "./pattern.js";

/** Scripts that edit in place an object that an attribute of the DOM holds. */
export const EDITS = [
  is(
    "an XHR's JSON is edited through its Xray, and the request is used again",
    none,
    () => {
      const { open } = XMLHttpRequest.prototype;
      exportFunction(
        function (method, url) {
          // In Firefox the response belongs to whoever reads it first.
          const prune = () => this.wrappedJSObject.response.list.pop() && delete this.response.ads;
          if (url.includes("ads")) this.addEventListener("load", prune, { once: true });
          open.call(this, method, url);
        },
        XMLHttpRequest.prototype,
        { defineAs: "open" },
      );
    },
    async () => {
      const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
      const load = (json) =>
        new Promise((resolve) => {
          request.open("GET", `data:,${json}`);
          request.onloadend = () => resolve(request.response);
          request.send();
        });
      const seen = [];
      for (const json of ['{"ads":3,"list":[1,2]}', '{"ads":3,"list":[1,2]}', '{"list":[5]}', "7"])
        seen.push(await load(json));
      return [seen, Object.getOwnPropertyNames(request)];
    },
  ),
  is(
    "an XHR's JSON is edited under the page's own getter",
    () => {
      const { get } = Object.getOwnPropertyDescriptor(XMLHttpRequest.prototype, "response");
      Object.defineProperty(XMLHttpRequest.prototype, "response", {
        get() {
          return this.isFaked ? { faked: true } : get.call(this);
        },
      });
      window.request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
      request.open("GET", 'data:,{"ads":3}');
      request.onreadystatechange = () => request.response;
    },
    async (window) => {
      const request = XPCNativeWrapper(window.wrappedJSObject.request);
      await new Promise((resolve) => (request.addEventListener("load", resolve), request.send()));
      request.response.ads = 0;
      return request.response === XPCNativeWrapper(request.wrappedJSObject.response);
    },
    () => [request.response, Object.assign(request, { isFaked: true }).response],
  ),
  is(
    "an XHR's JSON is edited through the page's saved getter",
    () => {
      window.request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
      request.open("GET", 'data:,{"ads":3}');
    },
    async (window) => {
      const { request, XMLHttpRequest } = window.wrappedJSObject;
      const { get } = Object.getOwnPropertyDescriptor(XMLHttpRequest.prototype, "response");
      await new Promise((resolve) => {
        request.onload = exportFunction(() => resolve(), window);
        request.send();
      });
      get.call(request).ads = 0;
    },
    () => request.response,
  ),
  is(
    "the bytes of an XHR and of a FileReader are edited",
    () => {
      window.request = Object.assign(new XMLHttpRequest(), { responseType: "arraybuffer" });
      request.open("GET", "data:,abc");
      window.reader = new FileReader();
      request.onload = () => request.response;
      reader.onload = () => reader.result;
    },
    async (window) => {
      const [request, reader] = ["request", "reader"].map((key) =>
        XPCNativeWrapper(window.wrappedJSObject[key]),
      );
      await new Promise((resolve) => (request.addEventListener("load", resolve), request.send()));
      await new Promise((resolve) => {
        reader.addEventListener("load", resolve);
        reader.readAsArrayBuffer(new Blob(["abc"]));
      });
      new window.Uint8Array(request.response).wrappedJSObject[0] = 65;
      new window.Uint8Array(reader.result).wrappedJSObject[1] = 66;
      new DataView(request.response).setUint8(2, 67);
    },
    () => [request.response, reader.result].map((bytes) => new TextDecoder().decode(bytes)),
  ),
  is(
    "a message's data is edited by each kind of listener",
    () => (window.channel = new MessageChannel()),
    (window) => {
      window.addEventListener("message", (event) => (event.data.replaced = 1));
      addEventListener("message", (event) => (event.data.bare = 1));
      const port = XPCNativeWrapper(window.wrappedJSObject.channel.port2);
      port.addEventListener("message", ({ data }) => delete data.inner.ads);
    },
    () =>
      Promise.all(
        [
          [window, window],
          [channel.port1, channel.port2],
        ].map(
          ([from, to]) =>
            new Promise((resolve) => {
              to.onmessage = ({ data }) => resolve(data);
              from.postMessage({ inner: { ads: 3 } });
            }),
        ),
      ),
  ),
  is(
    "the data and the detail of the page's own events are edited",
    none,
    () => {
      document.addEventListener("told", (event) => (event.data.count += 1));
      document.addEventListener("custom", (event) => (event.detail.count += 1));
    },
    () => {
      const state = { count: 0, run() {} };
      document.dispatchEvent(new MessageEvent("told", { data: state }));
      document.dispatchEvent(new CustomEvent("custom", { detail: state }));
      return state.count;
    },
  ),
  is(
    "a message's data is read during the dispatch, and edited after it",
    none,
    () =>
      document.addEventListener("told", async (event) => {
        if (!event.data) return;
        await Promise.resolve();
        event.data.count += 1;
      }),
    async () => {
      const data = { count: 0 };
      document.dispatchEvent(new MessageEvent("told", { data }));
      await Promise.resolve();
      return data;
    },
  ),
  is("a message that the script made keeps its data", none, () => {
    const data = { own: true };
    let heard;
    document.addEventListener("told", (event) => (heard = event.data));
    document.dispatchEvent(new MessageEvent("told", { data }));
    return heard === data;
  }),
  is(
    "the history's state is edited",
    () => history.replaceState({ step: 1, list: [1] }, ""),
    () => {
      history.state.step = 2;
      history.state.list.push(2);
      return [history.state === history.state, history.state];
    },
    () => history.state,
  ),
  is(
    "the script's own state is pushed, spread and read back",
    none,
    () => {
      history.replaceState({ list: [1] }, "");
      history.replaceState({ ...history.state, more: true }, "");
      return history.state;
    },
    () => history.state,
  ),
  is(
    "a popped state is edited",
    none,
    (window) => window.addEventListener("popstate", (event) => (event.state.step = 9)),
    () =>
      new Promise((resolve) => {
        history.pushState({ step: 1 }, "");
        history.pushState({ step: 2 }, "");
        addEventListener("popstate", (event) => resolve(event.state));
        history.back();
      }),
  ),
  is(
    "a cursor's record is edited",
    none,
    () => {
      const { openCursor } = IDBObjectStore.prototype;
      const hook = function () {
        const request = openCursor.call(this);
        const edit = () => request.wrappedJSObject.result.value && (request.result.value.paid = true);
        request.addEventListener("success", edit);
        return request;
      };
      exportFunction(hook, IDBObjectStore.prototype, { defineAs: "openCursor" });
    },
    () =>
      new Promise((resolve) => {
        const opening = indexedDB.open("cursors");
        opening.onupgradeneeded = () => {
          const store = opening.result.createObjectStore("users");
          store.put({ paid: false }, 1);
          store.openCursor().onsuccess = ({ target }) => resolve(target.result.value);
        };
      }),
  ),
  is(
    "a record is edited as the page gets it from its database",
    none,
    () => {
      const { get } = IDBObjectStore.prototype;
      exportFunction(
        function (key) {
          const request = get.call(this, key);
          request.addEventListener("success", () => (request.result.paid = true));
          return request;
        },
        IDBObjectStore.prototype,
        { defineAs: "get" },
      );
    },
    () =>
      new Promise((resolve) => {
        const opening = indexedDB.open("records");
        opening.onupgradeneeded = () => {
          const store = opening.result.createObjectStore("users");
          store.put({ paid: false }, 1);
          store.get(1).onsuccess = ({ target }) => resolve(target.result);
        };
      }),
  ),
];
