import { DEFAULT_NAME } from "../../page-sdk/wire/messages.js";
import { startRelay } from "./relay.js";

export interface ContentOptions {
  /** The name that the background gave `createHost`. Default: "cowbridge". */
  name?: string;
}

/** Starts the relay between the page and the background. Run it at `document_start`. */
export function startContent({ name = DEFAULT_NAME }: ContentOptions = {}): void {
  startRelay(name);
}
