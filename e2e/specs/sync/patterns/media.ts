import { none, pattern as is } from "./pattern.js";

/** Scripts that control a player, or keep what it plays. */
export const MEDIA = [
  is(
    "a player's rate is pinned",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.HTMLMediaElement.prototype;
      const setRate = prototype.__lookupSetter__("playbackRate");
      prototype.__defineSetter__(
        "playbackRate",
        exportFunction(function (rate) {
          setRate.call(this, Math.max(rate, 2));
        }, window),
      );
    },
    () => {
      const video = document.createElement("video");
      video.playbackRate = 1;
      return video.playbackRate;
    },
  ),
  is(
    "a player is told that a codec is missing",
    none,
    (window) => {
      const original = window.MediaSource.isTypeSupported;
      exportFunction((type) => !type.includes("vp9") && original(type), window.MediaSource, {
        defineAs: "isTypeSupported",
      });
      exportFunction(
        function () {
          this.dataset.blocked = this instanceof HTMLAudioElement;
          return window.Promise.reject(new DOMException("Blocked", "NotAllowedError"));
        },
        HTMLMediaElement.prototype,
        { defineAs: "play" },
      );
    },
    async () => {
      const audio = new Audio();
      const types = ["vp9", "vp8"].map((codec) =>
        MediaSource.isTypeSupported(`video/webm; codecs="${codec}"`),
      );
      return [types, await audio.play().catch((error) => error.name), audio.dataset.blocked];
    },
  ),
  is(
    "a media key handler is kept and called",
    none,
    (window) => {
      const handlers = {};
      const session = navigator.mediaSession;
      exportFunction((action, handler) => void (handlers[action] = handler), session, {
        defineAs: "setActionHandler",
      });
      window.wrappedJSObject.eval(`
        navigator.mediaSession.metadata = new MediaMetadata({ title: "T", artwork: [{ src: "data:,a" }] });
        navigator.mediaSession.setActionHandler("seekto", (details) => (window.sought = details));`);
      handlers.seekto(cloneInto({ seekTime: 3 }, window));
      const { metadata } = navigator.wrappedJSObject.mediaSession;
      return [session.metadata.title, metadata.title, Array.from(metadata.artwork, ({ src }) => src)];
    },
    () => sought,
  ),
  is("a downloader keeps a player's segments", none, async (window) => {
    const kept = [];
    exportFunction((segment) => void kept.push(segment.slice(0)), window, { defineAs: "append" });
    window.eval("append(new Uint8Array([97, 98]).buffer); append(new Uint8Array([0, 99, 100]).subarray(1))");
    const joined = new Uint8Array(4);
    joined.set(new Uint8Array(kept[0]));
    joined.set(kept[1], 2);
    return [await new File(kept, "a").text(), [...joined], new DataView(kept[0]).getUint16(0)];
  }),
  is(
    "a downloader sees the page's object URLs",
    none,
    (window) => {
      const seen = [];
      const original = window.URL.createObjectURL;
      exportFunction(
        (source) => {
          seen.push([
            source instanceof Blob,
            source instanceof MediaSource,
            source.size ?? source.readyState,
          ]);
          return original(source);
        },
        window.URL,
        { defineAs: "createObjectURL" },
      );
      window.eval(
        "window.url = URL.createObjectURL(new Blob(['abc'])); URL.createObjectURL(new MediaSource())",
      );
      return seen;
    },
    async () => (await fetch(url)).text(),
  ),
];
