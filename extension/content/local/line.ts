// The content script's end of the synchronous channel. Whatever arrives here may be forged.
import { dispatch, listen } from "../../../page-sdk/dom.js";
import { carry, detailOf, PARCEL, post, TO_CONTENT, TO_PAGE } from "../../../page-sdk/local/events.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import { deadObject, overLimit } from "../../../page-sdk/wire/errors.js";
import type { Limits } from "../../../page-sdk/wire/limits.js";
import { gecko } from "./platform.js";
import { pageTargetFor } from "./signals.js";

export interface Arrival {
  readonly text: string;
  readonly parcels: readonly Event[];
}

/** A node, an event that already holds a page's value, or such a value as Firefox wraps it. */
export type Parcel = { node: object } | { event: Event } | { value: object };

export interface Cargo {
  readonly parcels: readonly Parcel[];
  readonly attachments: readonly { data: unknown }[];
}

const NO_PARCELS: readonly Event[] = [];

/** Chromium runs at most 44 listeners within each other, and a call within a call takes two. */
const MOST_NESTED = 20;
let nested = 0;

export class Line {
  readonly #channel: object;
  readonly #limits: Limits;
  readonly #stops: (() => void)[];
  #parcels: Event[] = [];
  #asking = 0;
  #reply: Arrival | undefined;
  closed = false;

  constructor(channel: object, limits: Limits, serve: (request: Arrival) => void) {
    this.#channel = channel;
    this.#limits = limits;
    const onMessage = (event: Event): void => {
      const parcels = this.#takeParcels();
      const text = textOf(event);
      if (text === undefined) return;
      if (!text.startsWith('["return"') && !text.startsWith('["throw"')) serve({ text, parcels });
      else if (this.#asking > 0) this.#reply = { text, parcels };
    };
    const onParcel = (event: Event): void => {
      if (this.#parcels.length < limits.batchLength) this.#parcels.push(event);
    };
    this.#stops = [listen(channel, TO_CONTENT, onMessage), listen(channel, PARCEL, onParcel)];
  }

  /** The message in an arrival. Its first item is its type. */
  read({ text }: Arrival): unknown[] {
    if (text.length > this.#limits.bytes) throw overLimit("bytes", this.#limits.bytes);
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {
      // Refused below.
    }
    return Array.isArray(message) ? message : malformed("message");
  }

  send(text: string, cargo?: Cargo): void {
    if (this.closed) return;
    const channel = this.#channel;
    if (cargo && cargo.parcels.length + cargo.attachments.length > 0) {
      for (const parcel of cargo.parcels) {
        if ("node" in parcel) carry(channel, pageTargetFor(parcel.node));
        else if ("event" in parcel) dispatch(channel, parcel.event);
        else post(channel, PARCEL, parcel.value);
      }
      // The page takes these from the end. Chromium clones a `detail` by itself.
      for (const { data } of cargo.attachments.toReversed()) {
        post(channel, PARCEL, gecko ? gecko.cloneInto(data, window) : data);
      }
    }
    this.#takeParcels();
    post(channel, TO_PAGE, text);
  }

  ask(text: string, cargo?: Cargo): Arrival {
    if (nested >= MOST_NESTED) throw overLimit("nested calls", MOST_NESTED);
    this.#reply = undefined;
    this.#asking++;
    nested++;
    try {
      this.send(text, cargo);
    } finally {
      this.#asking--;
      nested--;
    }
    const reply = this.#reply as Arrival | undefined;
    this.#reply = undefined;
    // With other listeners on the stack, the browser's own limit comes first.
    if (!reply) throw nested > MOST_NESTED / 2 ? overLimit("nested calls", nested) : deadObject();
    return reply;
  }

  close(): void {
    this.closed = true;
    for (const stop of this.#stops) stop();
    this.#takeParcels();
  }

  #takeParcels(): readonly Event[] {
    const parcels = this.#parcels;
    if (parcels.length === 0) return NO_PARCELS;
    this.#parcels = [];
    return parcels;
  }
}

function textOf(event: Event): string | undefined {
  try {
    const detail = detailOf(event);
    return typeof detail === "string" ? detail : undefined;
  } catch {
    // Not a CustomEvent.
    return undefined;
  }
}
