import { DEFAULT_NAME } from "../../../page-sdk/wire/messages.js";
import { serveGreetings } from "./relay.js";

export interface RelayOptions {
  /** The name that the background gave `createHost`. Default: "cowbridge". */
  name?: string;
}

/** Joins the page to the background, and does nothing else. Run it in a content script, at `document_start`. */
export function startRelay(options: RelayOptions = {}): void {
  const name: unknown = typeof options === "object" ? (options.name ?? DEFAULT_NAME) : undefined;
  if (typeof name !== "string")
    throw new TypeError(`startRelay takes the host's name as text, as in startRelay({ name: "notes-ext" })`);
  serveGreetings(name);
}
