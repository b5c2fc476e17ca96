// Calling an export helper, or handing a value to a waiver, needs no rule. Exposure maps still apply.
import { Trail } from "../../gate/trail.js";
import type { Holdings } from "../../membrane/holdings.js";
import type { Cursor, Verdict } from "../../policy/types.js";

const ALLOWED: Verdict = {
  effect: "allow",
  reason: "The content script exported it",
  rates: [],
  conditional: false,
  schemas: "",
  explicit: false,
};

const EVERYTHING: Cursor = {
  step: () => EVERYTHING,
  decide: () => ALLOWED,
  hidden: false,
  filters: false,
  filterId: "",
  leads: true,
  named: true,
};

/** The trails of what each view has exported. They end when the view is nuked or the origin revoked. */
export class Exports {
  readonly #holdings: Holdings;
  readonly #byView = new WeakMap<object, Trail>();

  constructor(holdings: Holdings) {
    this.#holdings = holdings;
  }

  of(view: object): Trail {
    const { gate, membrane } = this.#holdings;
    const [root] = gate.roots.trails;
    let trail = this.#byView.get(view);
    if (!trail || trail.parent !== root) {
      // No root can have this name, so the decision log cannot confuse the two.
      trail = new Trail(root, {
        kind: "fixed",
        step: "(exported)",
        lease: membrane.leaseOf(view),
        cursor: EVERYTHING,
      });
      this.#byView.set(view, trail);
    }
    return trail;
  }
}
