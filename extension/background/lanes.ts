import { LANE_PAGE, LANE_READY, type LaneOffer } from "../../page-sdk/port/messages.js";
import { browser } from "../chrome/browser.js";

function isLaneListed(): boolean {
  const listed = browser.runtime.getManifest().web_accessible_resources ?? [];
  const resources = listed.flatMap((entry) => (typeof entry === "string" ? [entry] : entry.resources));
  return resources.some((resource) => resource.replace(/^\//, "") === LANE_PAGE);
}

/** Hands each direct lane to the connection that was issued its token. */
export class Lanes {
  /** Only a service worker can be sent a MessagePort. */
  readonly available: boolean;
  readonly #waiting = new Map<unknown, (port: MessagePort) => void>();

  constructor(wanted: boolean) {
    this.available = wanted && "ServiceWorkerGlobalScope" in globalThis && isLaneListed();
    if (this.available) addEventListener("message", (event) => this.#take(event));
  }

  /** Returns a token that opens one lane, once. */
  issue(attach: (port: MessagePort) => void): string {
    const token = crypto.randomUUID();
    this.#waiting.set(token, attach);
    return token;
  }

  withdraw(token: string | undefined): void {
    this.#waiting.delete(token);
  }

  #take(event: MessageEvent<unknown>): void {
    const token = (event.data as Partial<LaneOffer> | null)?.cowbridgeLane;
    const attach = this.#waiting.get(token);
    const [port] = event.ports;
    if (!attach || !port) return;
    this.#waiting.delete(token);
    port.postMessage(LANE_READY);
    attach(port);
  }
}
