import { type Greeting, VERSION } from "../../../page-sdk/wire/messages.js";
import { noteNoHost, noteOtherName, noteRelay } from "../../diagnostics/relays.js";
import { Channel, type ChannelEvents } from "./channel.js";
import { isContextValid, Uplink } from "./uplink.js";
import { dataOf, listenToWindow, mayHaveRunScripts, meeting, secretName } from "./window.js";

/** Greetings that may wait for the background at once, so that a page cannot flood it with ports. */
const MOST_WAITING = 32;
const MOST_QUEUED = 1024;

/** The content script's own objects, which need no background. */
export interface LocalRoute {
  /** Whether its policy names this page. */
  names(): boolean;
  /** Starts taking channels from pages that were welcomed with `pulse`. */
  accept(pulse: string): void;
}

function readGreeting(event: MessageEvent<unknown>): Greeting | undefined {
  const { source, origin, isTrusted } = event;
  const data = dataOf(event);
  if (!isTrusted || source !== window || origin !== window.origin || typeof data !== "object" || !data)
    return undefined;
  // Each field is read once: in Firefox this is the page's own object.
  const { cowbridge, type, name, id } = data as Record<string, unknown>;
  if (cowbridge !== VERSION || (type !== "hello" && type !== "discover")) return undefined;
  if (typeof id !== "string" || id.length > 128) return undefined;
  return { cowbridge, type, id, name: typeof name === "string" ? name : undefined };
}

/** Answers a page's greetings, but only once the background has said that a rule names the page. */
export function serveGreetings(name: string, local?: LocalRoute): void {
  if (window.origin === "null") return;
  noteRelay(name, !!local);
  const channels = new Set<Channel>();
  const queued: Greeting[] = [];
  /** Ids being served. A page greets again when any relay arrives. */
  const served = new Set<string | undefined>();
  let waiting = 0;
  let pulse: string | undefined;

  const post = (greeting: Omit<Greeting, "cowbridge">, transfer: MessagePort[] = []): void =>
    window.postMessage({ cowbridge: VERSION, name, ...greeting }, window.origin, transfer);

  /** Starts answering the pulse, at the first call. */
  function pulseName(): string {
    if (pulse) return pulse;
    pulse = secretName();
    meeting().addEventListener(pulse, (probe) => isContextValid() && probe.preventDefault());
    local?.accept(pulse);
    return pulse;
  }

  /** Asks the background whether it knows this origin. */
  function probe(answered: (known: boolean) => void): void {
    if (local?.names()) return queueMicrotask(() => answered(true));
    const uplink: Uplink = new Uplink(name, {
      up() {
        uplink.close();
        answered(true);
      },
      refused: (code) => answered(code === "LIMIT"),
      down() {},
      chunk() {},
      lane() {},
    });
  }

  function serve({ type, id }: Greeting): void {
    waiting++;
    const next = (): void => {
      waiting--;
      if (queued.length > 0) serve(queued.shift()!);
    };
    if (type === "discover") {
      return probe((known) => {
        served.delete(id);
        if (known) post({ type: "found", id });
        next();
      });
    }
    const closed = (): void => {
      served.delete(id);
      channels.delete(channel);
    };
    // Past this many, the background's own limit decides, so that a page cannot flood it with ports.
    const known = channels.size < MOST_QUEUED && !!local?.names();
    const events: ChannelEvents = {
      admitted(port, shortcut) {
        post({ type: "welcome", id, pulse: pulseName(), shortcut, local: known }, [port]);
        next();
      },
      refused(isUnanswered) {
        if (isUnanswered) noteNoHost(name, !!local);
        closed();
        next();
      },
      closed,
    };
    const channel: Channel = new Channel(name, events, known);
    channels.add(channel);
    // Once the port is on its way, since the background may take long to wake.
    queueMicrotask(pulseName);
  }

  function onMessage(event: Event): void {
    const greeting = readGreeting(event as MessageEvent<unknown>);
    if (!greeting) return;
    if (greeting.type === "hello" && greeting.name !== name) return noteOtherName(greeting.name);
    // A relay that outlived its extension leaves the page to the new one.
    if (!isContextValid() || served.has(greeting.id) || queued.length >= MOST_QUEUED) return;
    served.add(greeting.id);
    if (waiting < MOST_WAITING) serve(greeting);
    else queued.push(greeting);
  }

  function start(): void {
    listenToWindow({
      message: onMessage,
      // Before the page's own listeners: Chromium drops what they send, so it must not count as forwarded.
      pagehide: ({ isTrusted }) => isTrusted && channels.forEach((channel) => channel.suspend()),
      pageshow: () => channels.forEach((channel) => channel.resume()),
    });
    // At document_start no page script has run. Later, one may be waiting already.
    if (mayHaveRunScripts()) probe((known) => known && post({ type: "arrived" }));
  }

  if ((document as { prerendering?: boolean }).prerendering) {
    document.addEventListener("prerenderingchange", start, { once: true });
  } else start();
}
