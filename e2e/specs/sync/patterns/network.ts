import { none, pattern as is } from "./pattern.js";

/** Scripts that watch or rewrite a page's requests and messages. */
export const NETWORK = [
  is(
    "a WebSocket is replaced, and fed a message",
    () => {
      window.WebSocket = class extends EventTarget {
        static OPEN = 1;
      };
    },
    (window) => {
      const page = window.wrappedJSObject;
      const Original = page.WebSocket;
      page.WebSocket = exportFunction(function (url) {
        const socket = new Original(url);
        const data = cloneInto(new Uint8Array([1, 2]).buffer, window);
        setTimeout(() => socket.dispatchEvent(new MessageEvent("message", { data })));
        return socket;
      }, window);
      page.WebSocket.prototype = Original.prototype;
      page.WebSocket.OPEN = Original.OPEN;
    },
    async () => {
      const socket = new WebSocket("unused");
      const { data } = await new Promise((resolve) => socket.addEventListener("message", resolve));
      return [socket instanceof WebSocket, WebSocket.OPEN, data instanceof ArrayBuffer, data.byteLength];
    },
  ),
  is(
    "a message's data is rewritten by its getter",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.MessageEvent;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "data");
      Object.defineProperty(prototype, "data", {
        get: exportFunction(function () {
          const data = get.call(this);
          if (!(this.currentTarget instanceof MessagePort)) return data;
          return new TextDecoder().decode(data);
        }, window),
      });
    },
    () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.addEventListener("message", (event) => resolve(event.data));
        port1.start();
        port2.postMessage(new TextEncoder().encode("hi").buffer);
      }),
  ),
  is(
    "an XHR's answer is faked",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.XMLHttpRequest;
      const urls = new WeakMap();
      prototype.open = exportFunction(function (_, url) {
        urls.set(this, url);
      }, window);
      prototype.send = exportFunction(function () {
        Object.defineProperties(this.wrappedJSObject, {
          status: { value: 200 },
          response: { value: cloneInto({ url: urls.get(this) }, window) },
        });
        this.dispatchEvent(new ProgressEvent("load", { loaded: 2 }));
      }, window);
    },
    () =>
      new Promise((resolve) => {
        const request = new XMLHttpRequest();
        request.open("GET", "/ads");
        request.addEventListener("load", ({ loaded }) => resolve([request.status, request.response, loaded]));
        request.send();
      }),
  ),
  is(
    "an XHR's JSON is edited before the page reads it",
    none,
    () => {
      const { send } = XMLHttpRequest.prototype;
      exportFunction(
        function (body) {
          this.addEventListener("readystatechange", () => {
            if (this.readyState === 4) this.wrappedJSObject.response.ads = 0;
          });
          send.call(this, body);
        },
        XMLHttpRequest.prototype,
        { defineAs: "send" },
      );
    },
    () =>
      new Promise((resolve) => {
        const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
        request.open("GET", 'data:,{"ads":3}');
        request.addEventListener("load", () =>
          resolve([request.response, request.response === request.response]),
        );
        request.send();
      }),
  ),
  is(
    "an XHR's JSON is edited, and defined on the request",
    () => {
      window.request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
      request.open("GET", 'data:,{"ads":3}');
    },
    async (window) => {
      const { request } = window.wrappedJSObject;
      await new Promise((resolve) => {
        request.onload = exportFunction(() => resolve(), window);
        request.send();
      });
      const value = request.response;
      value.ads = 0;
      Object.defineProperty(request, "response", { value });
    },
    () => request.response,
  ),
  is(
    "a fetch hook adds a header and rewrites the body",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const original = page.fetch;
      page.fetch = exportFunction(
        (input, init) =>
          new window.Promise(async (resolve, reject) => {
            try {
              const request = new window.Request(input, init);
              request.headers.set("x-mine", "1");
              const response = await original(request);
              const headers = new Headers(response.headers);
              headers.set("x-seen", request.headers.get("x-page"));
              resolve(new window.Response((await response.text()).toUpperCase(), { status: 201, headers }));
            } catch (error) {
              reject(new window.Error(error.message));
            }
          }),
        window,
      );
    },
    async () => {
      const init = { method: "POST", body: "abc", headers: [["x-page", "p"]] };
      const response = await fetch(`${origin}/echo`, init);
      return [response.status, response.headers.get("x-seen"), await response.text()];
    },
  ),
  is(
    "a streamed answer is read beside the page",
    () => {
      window.answer = new Response("data: one");
    },
    async (window) => {
      const reader = window.wrappedJSObject.answer.clone().body.getReader();
      const decoder = new TextDecoder();
      let text = "";
      for (let part = await reader.read(); !part.done; part = await reader.read())
        text += decoder.decode(part.value, { stream: true });
      return text;
    },
    () => answer.text(),
  ),
  is(
    "a beacon's form is logged",
    none,
    () => {
      const log = (_, body) =>
        JSON.stringify([body instanceof FormData, new URLSearchParams(body).toString(), body.getAll("a")]);
      exportFunction(log, navigator, { defineAs: "sendBeacon" });
    },
    () => {
      const form = new FormData();
      form.append("a", "1");
      form.append("a", "2");
      return navigator.sendBeacon("/log", form);
    },
  ),
  is(
    "the page is given what the bare fetch parsed",
    none,
    async (window) => {
      const { user } = await (await fetch('data:,{"user":{"id":1}}')).json();
      try {
        window.wrappedJSObject.user = user;
      } catch (error) {
        window.wrappedJSObject.user = error.message;
      }
    },
    () => user,
  ),
  is(
    "the page is given a clone of what the script's own Response parsed",
    none,
    async (window) => {
      window.wrappedJSObject.data = cloneInto(await new Response('{"list":[1]}').json(), window);
      window.wrappedJSObject.list = await new Response("[1,2]").json();
      window.wrappedJSObject.bytes = new window.Uint8Array(await new Response("ab").arrayBuffer());
    },
    () => [data, [...list], [...bytes]],
  ),
  is(
    "an answer is edited for a getter that the page saved after the hook was set",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.XMLHttpRequest;
      const { open } = prototype;
      prototype.open = exportFunction(function (method, url) {
        this.addEventListener("load", () => (this.wrappedJSObject.response.ads = false));
        open.call(this, method, url);
      }, window);
    },
    async () => {
      const { get } = Object.getOwnPropertyDescriptor(XMLHttpRequest.prototype, "response");
      const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
      request.open("GET", 'data:,{"ads":true}');
      await new Promise((resolve) => ((request.onloadend = resolve), request.send()));
      return get.call(request);
    },
  ),
];
