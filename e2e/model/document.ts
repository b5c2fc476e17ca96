// Just enough of a document for the synchronous route to run in Node. The channel is a real EventTarget.
// First, so that the SDK finds no window and listens to none.
import "../../page-sdk/client/weak.js";

const foreignTop = new Proxy(
  {},
  {
    has() {
      throw new Error("A cross-origin window");
    },
  },
);

Object.assign(globalThis, { window: globalThis, chrome: { runtime: { id: "model" } } });

/** The next link that is opened is this site's. */
export const enter = ({ origin, framed }) =>
  Object.assign(globalThis, { origin, top: framed ? foreignTop : globalThis });
