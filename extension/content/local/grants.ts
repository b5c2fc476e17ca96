// Calling an export helper, or handing a value to a waiver, is itself the grant. Exposure maps still apply.
import type { Standing } from "../../membrane/callbacks.js";
import type { Gate } from "../../gate/gate.js";
import type { Membrane } from "../../membrane/membrane.js";
import type { Reach } from "../../gate/operation.js";
import { type Life, Permit, Route } from "../../gate/route.js";
import type { Cursor, Verdict } from "../../policy/types.js";

const ALLOWED: Verdict = {
  effect: "allow",
  reason: "The content script exported it",
  rates: [],
  conditional: false,
  schemas: "",
  explicit: false,
};

const GRANTED: Cursor = {
  step: () => GRANTED,
  decide: () => ALLOWED,
  hidden: false,
  filters: false,
  filterId: "",
  leads: true,
  named: true,
};

/** The routes of what each view has exported. They end when the view is nuked or the origin revoked. */
export class Grants {
  readonly #membrane: Membrane;
  readonly #gate: Gate;
  readonly #mainView: object;
  #views = 0;
  #roots: Reach;
  #life: Life = { revoked: false };
  #byView = new WeakMap<object, Standing>();

  constructor(membrane: Membrane, gate: Gate, mainView: object) {
    this.#mainView = mainView;
    this.#membrane = membrane;
    this.#gate = gate;
    this.#roots = gate.roots;
  }

  of(view: object): Standing {
    let standing = this.#byView.get(view);
    if (!standing) {
      const gate = this.#gate;
      const policy = {
        root: GRANTED,
        get epoch(): number {
          return gate.epoch;
        },
      };
      // No root can have this name, so the decision log cannot confuse the two.
      // Each view has its own, since a handle keeps one route for each path.
      const name = view === this.#mainView ? "(exported)" : `(exported ${++this.#views})`;
      const route = new Route(policy, this.#life).child(name, this.#membrane.lifeOf(view));
      this.#byView.set(view, (standing = { route, permit: new Permit(route, "call", false) }));
    }
    return standing;
  }

  /** The gate has new roots exactly when its origin was revoked. */
  review(): void {
    if (this.#roots === this.#gate.roots) return;
    this.#roots = this.#gate.roots;
    this.#life.revoked = true;
    this.#life = { revoked: false };
    this.#byView = new WeakMap();
  }
}
