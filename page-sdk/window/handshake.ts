import { later, listen, listenToWindow } from "../client/platform.js";
import { onMessage, onPort, portOf, postToWindow, window } from "../dom.js";
import { each, onArray, Promise, push, SafeMap } from "../wire/builtins.js";
import { BridgeError } from "../wire/errors.js";
import { CLOSE, type Greeting, VERSION } from "../wire/messages.js";

/** The fraction tells this SDK copy from any other. */
let lastId = Math.random();

type Hearer = (greeting: Greeting, event: Event) => void;

/** Each greeting is listened for long after its answer, and so they share one listener of the window. */
const hearers = new SafeMap<Hearer, true>();
let isListening = false;

function hear(event: Event): void {
  const greeting = onMessage<Greeting | undefined>(event, "data");
  const isOwn = onMessage(event, "source") === (window as unknown);
  if (!isOwn || greeting?.cowbridge !== VERSION) return;
  // A greeting that this one prompts must not hear it too, or it would be sent twice.
  const present: Hearer[] = [];
  hearers.forEach((_, hearer) => push(present, hearer));
  each(present, (hearer) => hearer(greeting, event));
}

/** Returns the function that stops listening. */
export function listenToGreetings(hearer: Hearer): () => void {
  if (!isListening) listenToWindow("message", hear);
  isListening = true;
  hearers.set(hearer, true);
  return () => hearers.delete(hearer);
}

/**
 * Greets the relays, and calls `expire` after `timeout`. A relay that arrives later is greeted if `wants` says so.
 */
function greet(
  type: "hello" | "discover",
  name: string | undefined,
  timeout: number,
  wants: (arrival: Greeting) => boolean,
  answered: (greeting: Greeting, event: Event) => void,
  expire: () => void,
): void {
  if (!window) return expire();
  const id = `${++lastId}`;
  const send = (): void => postToWindow({ cowbridge: VERSION, type, name, id });
  const start = (): void => {
    const stop = listenToGreetings((greeting, event) => {
      if (greeting.type === "arrived") {
        if (wants(greeting)) send();
      } else if (greeting.id === id && greeting.type !== type) answered(greeting, event);
    });
    later(expire, timeout);
    // A welcome that comes too late still holds a connection, which has to be closed.
    later(stop, timeout + 60_000);
    send();
  };
  if ((document as { prerendering?: boolean }).prerendering) listen(document, "prerenderingchange", start);
  else start();
}

/** The page cannot tell these causes apart. The extension's own console names the one that applies. */
function notInstalled(name: string): BridgeError {
  const causes = "the extension is missing, has another name, or has no content script or rule for it";
  return new BridgeError(
    "NOT_INSTALLED",
    `No bridge named "${name}" answered ${window?.origin ?? "here"}: ${causes}`,
  );
}

/** Calls `welcomed` for the first relay of that name to answer, or `failed`. */
export function handshake(
  name: string,
  timeout: number,
  welcomed: (port: MessagePort, greeting: Greeting) => void,
  failed: (error: BridgeError) => void,
): void {
  let done = false;
  const answered = (greeting: Greeting, event: Event): void => {
    const port = portOf(event);
    if (!port) return;
    if (done) onPort(port, "postMessage", CLOSE);
    else welcomed(port, greeting);
    done = true;
  };
  const expire = (): void => {
    if (done) return;
    done = true;
    failed(notInstalled(name));
  };
  greet("hello", name, timeout, (arrival) => !done && arrival.name === name, answered, expire);
}

export interface DiscoveredBridge {
  name: string;
}

/** Lists the bridges that are open to this origin and answer within `timeout` milliseconds. */
export function discover({ timeout = 1000 }: { timeout?: number } = {}): Promise<DiscoveredBridge[]> {
  return new Promise((resolve) => {
    const found: DiscoveredBridge[] = [];
    let done = false;
    const answered = ({ name }: Greeting): void => {
      if (done || typeof name !== "string") return;
      if (!onArray<boolean>(found, "some", (bridge: DiscoveredBridge) => bridge.name === name))
        push(found, { name });
    };
    const expire = (): void => {
      done = true;
      resolve(found);
    };
    greet("discover", undefined, timeout, () => !done, answered, expire);
  });
}
