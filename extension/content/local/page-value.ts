import { deadObject, overLimit } from "../../../page-sdk/wire/errors.js";
import type { Standing } from "../../membrane/callbacks.js";
import { Route } from "../../gate/route.js";
import type { Link } from "./link.js";

export type Shape = "object" | "array" | "function";

const MOST_STANDINGS = 1024;

/** An object or function of the page. Privileged code never sees this, only a view's wrapper of it. */
export class PageValue {
  readonly link: Link;
  readonly shape: Shape;
  /** Its id in the page's table, or the node or other event target itself. */
  readonly address: number | object;
  /** Its class, once a view has asked. */
  kind: string | undefined;
  /** Passed the check of an argument. */
  vetted = false;
  /** Each view's wrappers, which live as long as this does. */
  readonly wrappers = new WeakMap<object, { xray?: object; waiver?: object }>();
  #standings: readonly Standing[] = [];

  constructor(link: Link, shape: Shape, address: number | object) {
    this.link = link;
    this.shape = shape;
    this.address = address;
  }

  /** Notes an allowed operation that this was passed to. */
  stand(standing: Standing): void {
    if (this.#standings.includes(standing)) return;
    const others = this.#standings.filter(({ route }) => route.text !== standing.route.text);
    if (others.length >= MOST_STANDINGS) throw overLimit("operations of one callback", MOST_STANDINGS);
    this.#standings = [...others, standing];
  }

  inherit(parent: PageValue): void {
    if (this.#standings.length === 0) this.#standings = parent.#standings;
    else for (const standing of parent.#standings) this.stand(standing);
  }

  /** Where what is passed to this stands in the policy: only the rights that all its operations share. */
  get standing(): Standing {
    const live = this.#standings.filter(({ permit, route }) => permit.holds() && !route.revoked);
    if (live.length === 0) throw deadObject();
    return { permit: live[0]!.permit, route: Route.meet(live.map(({ route }) => route)) };
  }
}

/** What the page threw, as it arrived. A view wraps it. */
export class PageThrew {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

/** A view, as a link sees it. */
export interface Viewer {
  /** What privileged code gets for a value that arrived. */
  wrap(arrived: unknown): unknown;
}

/** For each Xray and waiver, how to find its value. That throws once the wrapper is dead. */
export const wrappedValues = new WeakMap<object, { readonly page: PageValue }>();
