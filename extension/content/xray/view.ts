import { isObject } from "../../../page-sdk/wire/builtins.js";
import { BridgeError, deadObject } from "../../../page-sdk/wire/errors.js";
import { markFromPage } from "../../policy/exposure.js";
import { chooseWrapper, CONTENT, FOREIGN, PAGE } from "../local/choose.js";
import type { Passage, Viewer } from "../local/passage.js";
import { SentBack } from "../local/incoming.js";
import type { Link, LinkOwner } from "../local/link.js";
import { type PageLink, PageValue, wrappedValues } from "../local/page-value.js";
import { gecko, isCrossOrigin, isGeckoWrapper } from "../local/platform.js";
import { findTwin } from "./twin.js";
import { Prototypes } from "./prototypes.js";
import { snapshot } from "./snapshot.js";
import { Standards } from "./standards.js";
import { Waiver } from "./waiver.js";
import { WindowXray } from "./window.js";
import type { Wrapper } from "./wrapper.js";
import { Xray } from "./xray.js";

export interface ViewOptions {
  /** False makes `window`, and every argument of an exported function, a waiver. Default: true. */
  wantXrays?: boolean;
  /** False takes `wrappedJSObject` away, and makes `waive` give back what it gets. Default: true. */
  allowWaivers?: boolean;
}

export interface ViewOwner extends LinkOwner {
  /** Undefined until the agent has offered its channel. */
  readonly agent: Link | undefined;
  readonly name: string;
}

export const noAgent = (name: string): BridgeError =>
  new BridgeError(
    "NOT_INSTALLED",
    `No agent named "${name}" runs in this page. Call startAgent({ name: "${name}" }) from "cowbridge/agent" ` +
      'in a script with "world": "MAIN" and "run_at": "document_start", and await content.ready',
  );

/** One holder's Xrays, waivers and expandos. */
export class View implements Viewer {
  readonly owner: ViewOwner;
  readonly wantXrays: boolean;
  readonly allowWaivers: boolean;
  prototypes = new Prototypes(this);
  standards = new Standards(this);
  /** The value behind each wrapper, and the key of all that others keep for this view. A nuke drops it. */
  life = new WeakMap<Wrapper, PageValue>();
  readonly #nuked = new AbortController();
  #window: WindowXray | undefined;
  #isNuked = false;

  constructor(owner: ViewOwner, { wantXrays = true, allowWaivers = true }: ViewOptions = {}) {
    this.owner = owner;
    this.wantXrays = wantXrays;
    this.allowWaivers = allowWaivers;
  }

  get nuked(): boolean {
    return this.#isNuked;
  }

  get signal(): AbortSignal {
    return this.#nuked.signal;
  }

  get agent(): Link {
    if (this.nuked) throw deadObject();
    const { agent, name } = this.owner;
    if (!agent) throw noAgent(name);
    return agent;
  }

  get window(): object {
    return this.wantXrays || this.nuked
      ? this.#windowXray
      : (this.wrap(this.agent.ofTarget(window)) as object);
  }

  /** The window crosses as itself, so any link will do. */
  get pageWindow(): PageValue {
    const [other] = this.owner.links;
    return (this.owner.agent ?? other ?? this.agent).ofTarget(window);
  }

  get #windowXray(): object {
    return (this.#window ??= new WindowXray(this, "object", false)).proxy;
  }

  nuke(): void {
    if (this.nuked) return;
    this.#isNuked = true;
    this.life = new WeakMap();
    this.prototypes = new Prototypes(this);
    this.standards = new Standards(this);
    this.owner.membrane.revoke(this);
    this.#nuked.abort();
  }

  isAlive(wrapper: Wrapper): boolean {
    if (wrapper === this.#window) return !this.nuked;
    return this.life.get(wrapper)?.link.closed === false && !this.owner.membrane.isRevoked(wrapper.proxy);
  }

  pageOf(wrapper: Wrapper): PageValue {
    if (!this.isAlive(wrapper)) throw deadObject();
    return this.life.get(wrapper)!;
  }

  exportsTo(link: PageLink): Passage {
    return { trails: [link.exports.of(this)], source: "result", exporter: this };
  }

  copy(wrapped: unknown): unknown {
    return snapshot(wrapped, this.owner.membrane.limits);
  }

  wrap(arrived: unknown, waived = !this.wantXrays): unknown {
    if (arrived instanceof SentBack) return arrived.accept();
    if (!(arrived instanceof PageValue)) return arrived;
    if (this.nuked) throw deadObject();
    const target = typeof arrived.address === "number" ? undefined : arrived.address;
    const choice = chooseWrapper(CONTENT, target && isCrossOrigin(target) ? FOREIGN : PAGE, waived);
    // The browser's own wrapper of an event target is a true Xray, or guards a cross-origin window.
    if (target && choice !== "waiver") return target === window ? this.#windowXray : target;
    let wrappers = arrived.wrappers.get(this.life);
    if (!wrappers) arrived.wrappers.set(this.life, (wrappers = {}));
    return choice === "waiver"
      ? (wrappers.waiver ??= this.#make(Waiver, arrived))
      : (wrappers.xray ??= this.#make(Xray, arrived));
  }

  waive(value: unknown): unknown {
    if (!isObject(value) || !this.allowWaivers) return value;
    const page = this.find(value);
    return page ? this.wrap(page, true) : value;
  }

  unwaive(value: unknown): unknown {
    if (!isObject(value)) return value;
    const page = wrappedValues.get(value)?.page;
    if (page) return this.wrap(page, false);
    return isGeckoWrapper(value) ? gecko!.XPCNativeWrapper(value) : value;
  }

  /** The page's object behind a wrapper, or behind this world's view of a DOM object. */
  find(value: object): PageValue | undefined {
    if (value === this.#window?.proxy) return this.agent.ofTarget(window);
    return wrappedValues.get(value)?.page ?? findTwin(this, value);
  }

  #make(Handler: typeof Xray | typeof Waiver, page: PageValue): object {
    const wrapper = new Handler(this, page.shape, Handler === Waiver);
    this.life.set(wrapper, page);
    // If privileged code copies it into an `__exposedProps__`, it must not count as a map.
    markFromPage({ __exposedProps__: wrapper.proxy });
    return wrapper.proxy;
  }
}
