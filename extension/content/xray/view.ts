import { isObject } from "../../../page-sdk/wire/builtins.js";
import { BridgeError, deadObject } from "../../../page-sdk/wire/errors.js";
import { markFromPage } from "../../policy/exposure.js";
import { chooseWrapper, CONTENT, FOREIGN, PAGE } from "../local/choose.js";
import type { Passage } from "../local/passage.js";
import { SentBack } from "../local/incoming.js";
import type { Link } from "../local/link.js";
import { type PageLink, PageValue, wrappedValues } from "../local/page-value.js";
import { gecko, isCrossOrigin, isGeckoWrapper } from "../local/platform.js";
import { type ViewOwner, type Wrapped, wrapperOf, type XrayView } from "./contract.js";
import { refuseOfOtherRealm } from "./dom/frames.js";
import { ownObjectFor } from "./dom/identity.js";
import { domClassOf } from "./dom/interfaces.js";
import { refuseParsed } from "./dom/parsed.js";
import { reasonOf } from "./dom/signals.js";
import { findTwin, isOfDom, noTwin, pairSingletons } from "./dom/twin.js";
import { snapshot } from "./helpers/snapshot.js";
import { adaptAll, adaptFor } from "./natives/adapt.js";
import { Prototypes } from "./prototypes.js";
import { Standards } from "./standards.js";
import { Waiver } from "./waiver.js";
import { WindowXray } from "./window.js";
import { Xray } from "./xray.js";

export interface ViewOptions {
  /** False makes `window`, and every argument of an exported function, a waiver. Default: true. */
  wantXrays?: boolean;
  /** False takes `wrappedJSObject` away, and makes `waive` give back what it gets. Default: true. */
  allowWaivers?: boolean;
}

export const noAgent = (name: string): BridgeError =>
  new BridgeError(
    "NOT_INSTALLED",
    `No agent named "${name}" runs in this page. Call startAgent({ name: "${name}" }) from "cowbridge/agent" ` +
      'in a script with "world": "MAIN" and "run_at": "document_start", and await content.ready',
  );

/** One holder's Xrays, waivers and expandos. */
export class View implements XrayView {
  readonly owner: ViewOwner;
  readonly wantXrays: boolean;
  readonly allowWaivers: boolean;
  replacesWindow = false;
  prototypes: Prototypes = new Prototypes(this);
  standards: Standards = new Standards(this);
  /** The value behind each wrapper, and the key of all that others keep for this view. A nuke drops it. */
  life = new WeakMap<Wrapped, PageValue>();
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
    if (!this.#window) adaptAll();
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

  isAlive(wrapper: Wrapped): boolean {
    if (wrapper === this.#window) return !this.nuked;
    return this.life.get(wrapper)?.link.closed === false && !this.owner.membrane.isRevoked(wrapper.proxy);
  }

  pageOf(wrapper: Wrapped): PageValue {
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
    if (choice === "waiver") return this.wrapperFor(arrived, true).proxy;
    if (this.replacesWindow && arrived.link.isAgent) pairSingletons(this);
    const own =
      arrived.wrappers.get(this.life)?.handedOver ?? (this.replacesWindow && ownObjectFor(this, arrived));
    return own || this.wrapperFor(arrived, false).proxy;
  }

  wrapperFor(page: PageValue, waived: boolean): Wrapped {
    let wrappers = page.wrappers.get(this.life);
    if (!wrappers) page.wrappers.set(this.life, (wrappers = {}));
    return wrapperOf(
      waived ? (wrappers.waiver ??= this.#make(Waiver, page)) : (wrappers.xray ??= this.#make(Xray, page)),
    )!;
  }

  twinOf(value: object): PageValue | undefined {
    refuseParsed(value);
    if (gecko || this.nuked || isCrossOrigin(value) || !this.owner.agent) return undefined;
    if (!isOfDom(this, value)) {
      if (this.replacesWindow) refuseOfOtherRealm(value);
      return undefined;
    }
    const twin = findTwin(this, value);
    const className = !twin && this.replacesWindow && domClassOf(value);
    if (className) throw noTwin(className);
    return twin;
  }

  reasonOf(signal: PageValue): unknown {
    return reasonOf(this, signal);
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
    adaptFor(page, Handler === Waiver);
    const wrapper = new Handler(this, page.shape, Handler === Waiver);
    this.life.set(wrapper, page);
    // If privileged code copies it into an `__exposedProps__`, it must not count as a map.
    markFromPage({ __exposedProps__: wrapper.proxy });
    return wrapper.proxy;
  }
}
