import { pattern as is } from "./pattern.js";

/** Scripts whose own browser functions fill, keep, compare or call what the page gave them. */
export const ARGUMENTS = [
  is(
    "text and samples are written into the middle of the page's buffers",
    () => {
      text = new Uint8Array(6).subarray(2);
      samples = new Float32Array(3);
    },
    (window) => {
      const page = window.wrappedJSObject;
      const { written } = new TextEncoder().encodeInto("hé", page.text);
      const audio = new AudioBuffer({ length: 3, sampleRate: 8000 });
      audio.copyToChannel(new Float32Array([0.5, 0.25, 1]), 0);
      audio.copyFromChannel(page.samples, 0, 1);
      return written;
    },
    () => [[...new Uint8Array(text.buffer)], [...samples]],
  ),
  is(
    "a function that returns its argument returns the page's array",
    () => void (bytes = new Uint8Array(32)),
    (window) => {
      const page = window.wrappedJSObject;
      page.filled = crypto.getRandomValues(page.bytes);
    },
    () => [filled === bytes, bytes.some(Boolean)],
  ),
  is(
    "the page's key signs, and its JWK is imported",
    () => {
      jwk = { kty: "oct", k: "AAECAwQFBgcICQoLDA0ODw", key_ops: ["sign"] };
      algorithm = { name: "HMAC", hash: { name: "SHA-256" } };
      key = crypto.subtle.importKey("jwk", jwk, algorithm, false, ["sign"]);
      data = new Uint8Array([9, 1, 2, 9]).subarray(1, 3);
    },
    async (window) => {
      const { jwk, algorithm, key, data } = window.wrappedJSObject;
      const own = await crypto.subtle.importKey("jwk", jwk, algorithm, true, jwk.key_ops);
      const sign = async (key) => new DataView(await crypto.subtle.sign("HMAC", key, data)).getUint32(0);
      return [await sign(own), await sign(await key)];
    },
  ),
  is(
    "the page's options, with bytes inside, encrypt",
    () =>
      void (options = {
        name: "AES-GCM",
        iv: new Uint8Array(12).fill(7),
        additionalData: new ArrayBuffer(2),
      }),
    async (window) => {
      const key = await crypto.subtle.importKey("raw", new Uint8Array(16), "AES-GCM", false, ["encrypt"]);
      const sealed = await crypto.subtle.encrypt(window.wrappedJSObject.options, key, new Uint8Array(4));
      return new DataView(sealed).getUint32(8);
    },
  ),
  is(
    "Intl formats the page's dates, lists and locales",
    () => {
      from = new Date(0);
      to = new Date(864e5 * 40);
      names = ["a", "b", "c"];
      locale = new Intl.Locale("de-DE");
      options = { timeZone: "UTC", month: "long" };
    },
    (window) => {
      const { from, to, names, locale, options } = window.wrappedJSObject;
      const format = new Intl.DateTimeFormat(locale, options);
      return [
        format.format(to),
        format.formatRangeToParts(from, XPCNativeWrapper(to)).at(-1).value,
        new Intl.ListFormat(locale).format(names),
        (1234.5).toLocaleString(locale),
        Intl.getCanonicalLocales(locale),
      ];
    },
  ),
  is(
    "the page's arrays and dates are keys of a database",
    () => void (keys = [[1, "a"], new Date(5), [1, "b"]]),
    (window) => {
      const [list, date, later] = window.wrappedJSObject.keys;
      return [
        indexedDB.cmp(list, later),
        indexedDB.cmp(date, new Date(5)),
        IDBKeyRange.bound(list, later).includes([1, "aa"]),
      ];
    },
  ),
  is(
    "the page's keyframes animate a node",
    () => {
      byProperty = { opacity: [0.25, 0.75] };
      byFrame = [{ width: "10px" }, { width: "30px" }];
      timing = { duration: 1000, fill: "both" };
    },
    (window) => {
      const { byProperty, byFrame, timing } = window.wrappedJSObject;
      for (const frames of [byProperty, byFrame]) {
        const animation = document.body.animate(frames, timing);
        animation.pause();
        animation.currentTime = 500;
      }
    },
    () => [getComputedStyle(document.body).opacity, getComputedStyle(document.body).width],
  ),
  is(
    "the page's animation is finished, and its promise gives it back",
    () => void (animation = document.body.animate({ opacity: [0, 1] }, 1e6)),
    async (window) => {
      const [animation] = document.body.getAnimations();
      const { finished } = animation;
      animation.finish();
      const waived = window.wrappedJSObject.animation;
      return [
        (await finished) === animation,
        (await waived.finished) === waived,
        animation.wrappedJSObject === waived,
      ];
    },
    async () => (await animation.finished) === animation,
  ),
  is(
    "a cancelled animation and a broken font reject on both sides",
    () => {
      animation = document.body.animate({ opacity: [0, 1] }, 1e6);
      ended = animation.finished.catch((error) => error.name);
      font = new FontFace("broken", new Uint8Array(4));
      font.loaded.catch(() => {});
      document.fonts.add(font);
    },
    (window) => {
      const [animation] = document.body.getAnimations();
      const promises = [animation.finished, XPCNativeWrapper(window.wrappedJSObject.font).loaded];
      animation.cancel();
      return Promise.all(
        promises.map(async (promise) => {
          try {
            await promise;
          } catch (error) {
            return error.name;
          }
        }),
      );
    },
    () => ended,
  ),
  is(
    "the page's listener is added once, and removed, by the script's functions",
    () => {
      heard = [];
      listener = (event) => heard.push(event.own);
      handler = {
        handleEvent() {
          heard.push(this === handler);
        },
      };
      fire = () => document.dispatchEvent(Object.assign(new Event("ping"), { own: "own" }));
    },
    (window) => {
      const { listener, handler, fire } = window.wrappedJSObject;
      for (const each of [listener, listener, handler, handler]) document.addEventListener("ping", each);
      fire();
      for (const each of [listener, handler]) document.removeEventListener("ping", each);
      fire();
    },
    () => heard,
  ),
  is(
    "the script's function removes a listener that the page added",
    () => {
      heard = 0;
      block = () => heard++;
      document.addEventListener("contextmenu", block, true);
      addEventListener("contextmenu", block);
    },
    (window) => {
      document.removeEventListener("contextmenu", window.wrappedJSObject.block, true);
      window.removeEventListener("contextmenu", window.wrappedJSObject.block);
    },
    () => (document.body.dispatchEvent(new Event("contextmenu", { bubbles: true })), heard),
  ),
  is(
    "the page's function is the callback of the script's observer and walker",
    () => {
      seen = new Promise((resolve) => {
        report = (records, observer) => resolve(observer instanceof MutationObserver);
      });
      options = { attributeFilter: ["title"] };
      filter = (node) => (node.localName === "iframe" ? 1 : 3);
    },
    (window) => {
      const { report, options, filter } = window.wrappedJSObject;
      new MutationObserver(report).observe(document.body, options);
      document.body.lang = document.body.title = "en";
      return document.createTreeWalker(document, 1, filter).nextNode().localName;
    },
    () => seen,
  ),
  is(
    "the page's sheet is adopted, and its matrix and dashes are drawn with",
    () => {
      sheet = new CSSStyleSheet();
      sheet.replaceSync("body { order: 3 }");
      matrix = new DOMMatrix([2, 0, 0, 2, 1, 1]);
      dashes = [1, 2];
      path = new Path2D("M0 0h2v2h-2z");
    },
    (window) => {
      const { sheet, matrix, dashes, path } = window.wrappedJSObject;
      document.wrappedJSObject.adoptedStyleSheets.push(sheet);
      const context = document.createElement("canvas").getContext("2d");
      context.setTransform(matrix);
      context.setLineDash(dashes);
      context.fill(path);
      return [context.getTransform().e, context.getLineDash().length, context.isPointInPath(path, 4, 4)];
    },
    () => getComputedStyle(document.body).order,
  ),
  is(
    "the page's module is compiled, and the page's imports are called",
    () => {
      // (import "m" "f" (func (result i32))) (export "g" (func 0))
      code = new Uint8Array([
        0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 127, 2, 7, 1, 1, 109, 1, 102, 0, 0, 7, 5, 1, 1, 103,
        0, 0,
      ]);
      imports = { m: { f: () => 42 } };
      compiled = new WebAssembly.Module(code);
    },
    (window) => {
      const page = window.wrappedJSObject;
      const instance = new page.WebAssembly.Instance(page.compiled, page.imports);
      return [
        WebAssembly.validate(page.code),
        WebAssembly.Module.exports(page.compiled)[0].name,
        instance.exports.g(),
      ];
    },
  ),
  is(
    "a view of the page's memory is emptied as the memory grows",
    () => void (memory = new WebAssembly.Memory({ initial: 1 })),
    (window) => {
      const { memory } = window.wrappedJSObject;
      const old = memory.buffer;
      const view = new DataView(old);
      view.setUint8(0, 7);
      memory.grow(1);
      return [old.byteLength, memory.buffer === old, new DataView(memory.buffer).getUint8(0)];
    },
  ),
  is(
    "the page's buffer is resized and transferred under the script's view",
    () => {
      buffer = new ArrayBuffer(2, { maxByteLength: 8 });
      moved = new ArrayBuffer(4);
    },
    (window) => {
      const { buffer, moved } = window.wrappedJSObject;
      const view = new DataView(buffer);
      buffer.resize(6);
      const next = ArrayBuffer.prototype.transfer.call(moved);
      return [view.byteLength, next.byteLength, moved.detached];
    },
    () => [buffer.byteLength, moved.byteLength],
  ),
  is(
    "the page's port and bitmap are transferred by the script",
    () => {
      channel = new MessageChannel();
      heard = new Promise((resolve) => (channel.port1.onmessage = ({ data }) => resolve(data)));
      bitmap = createImageBitmap(new ImageData(2, 2));
    },
    async (window) => {
      const page = window.wrappedJSObject;
      const sent = [page.channel.port2, await page.bitmap];
      const [port, bitmap] = structuredClone(sent, { transfer: sent });
      port.postMessage("through");
      return bitmap.width;
    },
    async () => [await heard, (await bitmap).width],
  ),
  is(
    "the page's stream is locked and used up by the script's Response",
    () => void (stream = new Blob(["body"]).stream()),
    (window) => new Response(window.wrappedJSObject.stream).text(),
    () => stream.locked,
  ),
  is(
    "the page's request is used up by the script's copy",
    () => {
      request = new Request("/echo", { method: "POST", body: "once" });
      sent = new Request("/echo", { method: "POST", body: "sent" });
    },
    async (window) => {
      const { request, sent } = window.wrappedJSObject;
      return [await new Request(request).text(), await (await fetch(sent)).text()];
    },
    () => [request.bodyUsed, sent.bodyUsed],
  ),
  is(
    "a stream of the script's window is piped into the page's sink",
    () => {
      chunks = [];
      sink = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
      decoder = new TextDecoderStream();
    },
    async (window) => {
      const { sink, decoder } = window.wrappedJSObject;
      await new Blob(["piped"]).stream().pipeThrough(decoder).pipeTo(sink);
    },
    () => chunks,
  ),
];
