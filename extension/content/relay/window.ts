// The content script's own world needs no copies of the built-ins, which would cost every frame time at load.

/** As the page's `listenToWindow`: these come before the page's listeners, and outlast `document.open()`. */
export function listenToWindow(listeners: Record<string, (event: Event) => void>): void {
  const add = (): void => {
    for (const type in listeners) window.addEventListener(type, listeners[type]!, true);
  };
  add();
  // `document.open()` empties the document and keeps its observers. Adding a listener twice does nothing.
  new MutationObserver(add).observe(document, { childList: true });
}

/** It touches no element while there is none to find: the first has the browser set up its classes for this world. */
export const mayHaveRunScripts = (): boolean =>
  document.readyState !== "loading" || !!(document.head ?? document.body ?? document.scripts[0]);

type DataReader = (event: MessageEvent<unknown>) => unknown;

let readData: DataReader = ({ data }) => data;

export const dataOf: DataReader = (event) => readData(event);

/** For whoever replaces the getter of `data` with one that asks the page. */
export const readDataWith = (reader: DataReader): void => void (readData = reader);

/** Where the worlds of a document send each other events. page-sdk/dom.ts says why. */
export const meeting = (): EventTarget => window.visualViewport!;

/** For an event that only those who saw the welcome can hear. */
export const secretName = (): string => `cowbridge-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;
