// Accepts the channels that the page's SDK and the agent offer.
import { callEvent, offerEvent } from "../../page-sdk/agent/classes.js";
import { dispatch, later, listen, meeting } from "../../page-sdk/dom.js";
import { targetOf } from "../../page-sdk/local/events.js";
import { noop } from "../../page-sdk/wire/builtins.js";
import { encode } from "../../page-sdk/wire/encode.js";
import { overLimit } from "../../page-sdk/wire/errors.js";
import type { Membrane } from "../membrane/membrane.js";
import type { LocalRoute } from "./relay/relay.js";
import { isContextValid } from "./relay/uplink.js";
import { mayHaveRunScripts } from "./relay/window.js";
import type { ViewOwner } from "./xray/contract.js";
import { noAgent, View } from "./xray/view.js";
import { Line } from "./local/line.js";
import { Link } from "./local/link.js";
import { isCrossOrigin, siteOfDocument } from "./local/platform.js";

const AGENT_TIMEOUT_MS = 3000;

function channelOf(event: Event): EventTarget | undefined {
  try {
    const channel = targetOf(event);
    return channel && !isCrossOrigin(channel) && isContextValid() ? channel : undefined;
  } catch {
    // Not a MouseEvent.
    return undefined;
  }
}

export class Links implements ViewOwner, LocalRoute {
  readonly name: string;
  readonly membrane: Membrane;
  readonly links = new Set<Link>();
  #view: View | undefined;
  #agentChannel: object | undefined;
  #agent: Link | undefined;
  #ready: Promise<void> | undefined;
  #onAgent = noop;
  /** Set while an offer would be taken. */
  #stopSeeking: (() => void) | undefined;
  readonly #startedEarly = !mayHaveRunScripts();

  constructor(name: string, membrane: Membrane) {
    this.name = name;
    this.membrane = membrane;
    if (!this.#startedEarly) return;
    this.#seekAgent();
    if (this.#agentChannel) return;
    // The parser runs microtasks before a script, so no page can pose as the agent, or learn that one is sought.
    const observer = new MutationObserver(() => {
      if (!mayHaveRunScripts()) return;
      observer.disconnect();
      this.#stopSeeking?.();
      this.#onAgent();
    });
    observer.observe(document, { childList: true, subtree: true });
  }

  get view(): View {
    return (this.#view ??= new View(this));
  }

  /** A late content script seeks the agent only on demand, since the page can see it do so. */
  get agent(): Link | undefined {
    if (!this.#agentChannel && !this.#startedEarly) this.#seekAgent();
    return (this.#agent ??= this.#agentChannel && new Link(this, this.#agentChannel, true));
  }

  get ready(): Promise<void> {
    return (this.#ready ??= new Promise((resolve, reject) => {
      if (!this.#startedEarly) this.#seekAgent();
      const settle = (): void => (this.#agentChannel ? resolve() : reject(noAgent(this.name)));
      if (!this.#stopSeeking) return settle();
      this.#onAgent = settle;
      later(settle, AGENT_TIMEOUT_MS);
    }));
  }

  names(): boolean {
    return this.membrane.policy.names(siteOfDocument());
  }

  accept(pulse: string): void {
    listen(meeting, `${pulse}/local`, (event) => {
      const channel = channelOf(event);
      if (!channel) return;
      event.preventDefault();
      const { limits } = this.membrane;
      if (this.links.size - (this.#agent ? 1 : 0) < limits.connections)
        return void new Link(this, channel, false);
      const { text } = encode(overLimit("connections", limits.connections), noop as never, 2, "");
      const line: Line = new Line(channel, limits, () => line.send(`["throw",${text}]`));
    });
  }

  #seekAgent(): void {
    if (this.#agentChannel || this.#stopSeeking) return;
    const stop = listen(meeting, offerEvent(this.name), (event) => {
      this.#agentChannel = (channelOf(event) as Element | undefined)?.shadowRoot?.firstChild ?? undefined;
      if (!this.#agentChannel) return;
      event.preventDefault();
      this.#stopSeeking?.();
      this.#onAgent();
    });
    this.#stopSeeking = () => (stop(), (this.#stopSeeking = undefined));
    dispatch(meeting, new Event(callEvent(this.name)));
  }
}
