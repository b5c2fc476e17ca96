// The real host, with the same face as the model. Pages on `remote` speak the protocol; pages on `local` use the SDK.
import { enter } from "./document.js";
import { getEventListeners } from "node:events";
import { types } from "node:util";
import { Connection } from "../../extension/connection/connection.js";
import { inTurn } from "../../extension/connection/turns.js";
import { Link } from "../../extension/content/local/link.js";
import { View } from "../../extension/content/xray/view.js";
import { Membrane } from "../../extension/membrane/membrane.js";
import { cow } from "../../extension/policy/exposure.js";
import { PARCEL, TO_CONTENT } from "../../page-sdk/local/events.js";
import { startPeer } from "../../page-sdk/local/peer.js";
import { decode } from "../../page-sdk/wire/decode.js";
import { textOf } from "./rules.js";
import { buildWorld, Held } from "./world.js";

const policyOf = (rules) => ({
  version: 1,
  onDenied: "silent",
  rules: rules.map(({ words, ...rule }) => ({ ...rule, path: textOf(words) })),
});

const failureOf = (error) => ({ error: error.code ?? error.name });

function remotePage(membrane, site) {
  const helds = new Map();
  const reports = new Map();
  const listeners = new Map();
  let lastId = 0;
  const reference = ([tag, id]) => {
    if (!helds.has(id)) helds.set(id, new Held(tag === "handle" ? "object" : tag, id));
    return helds.get(id);
  };
  const connection = new Connection(membrane, { ...site, incognito: false }, (text) => {
    for (const [type, id, body, more] of JSON.parse(text)) {
      if (type === "invoke") listeners.get(body)(decode(more, reference));
      if (type === "return") reports.get(id)({ value: decode(body, reference) });
      if (type === "throw") reports.get(id)(failureOf(decode(body, reference)));
    }
  });
  const send = (...messages) => connection.receiveFromRelay(JSON.stringify(messages));
  const nodeOf = (arg) => {
    if (arg instanceof Held) return ["handle", arg.token];
    if (arg?.callback === undefined) return arg;
    listeners.set(arg.callback + 1, arg.hear);
    return ["callback", arg.callback + 1];
  };
  return {
    close: () => connection.close(),
    restore(kept) {
      send(["resume", (membrane.generation + 1) * 100_000]);
      for (const { held, path } of kept) {
        helds.set(held.token, held);
        send(["restore", held.token, path]);
      }
    },
    perform({ type, base, path = [], args, self }, report) {
      const values = type === "pull" ? [true] : args && [...(self ? [self] : []), ...args].map(nodeOf);
      reports.set(++lastId, report);
      send([self ? "apply" : type, lastId, base?.token ?? 0, path, ...(values ? [[values]] : [])]);
    },
  };
}

function localPage(membrane, site) {
  const channel = new EventTarget();
  const owner = { membrane, links: new Set(), name: "model" };
  owner.view = new View(owner);
  enter(site);
  const link = new Link(owner, channel, false);
  const peer = startPeer(channel);
  const helds = new Map();
  const callbacks = [];

  function shown(value, copies = new Map()) {
    if (Object(value) !== value) return value;
    if (types.isProxy(value) || value[Symbol.asyncIterator]) {
      if (!helds.has(value))
        helds.set(value, new Held(types.isProxy(value) ? typeof value : "stream", value));
      return helds.get(value);
    }
    if (value instanceof Map)
      return new Map([...value].map((entry) => entry.map((part) => shown(part, copies))));
    if (value instanceof Set) return new Set([...value].map((item) => shown(item, copies)));
    if (copies.has(value)) return copies.get(value);
    const copy = Array.isArray(value) ? [] : {};
    copies.set(value, copy);
    for (const [key, part] of Object.entries(value)) copy[key] = shown(part, copies);
    return copy;
  }

  const valueOf = (arg) => {
    if (arg instanceof Held) return arg.token;
    return arg?.callback === undefined
      ? arg
      : (callbacks[arg.callback] ??= (...args) => void arg.hear(shown(args)));
  };
  const OPERATIONS = {
    get: (target, key) => target[key],
    has: (target, key) => key in target,
    keys: (target) => Reflect.ownKeys(target),
    set: (target, key, [value]) => void (target[key] = value),
    call: (target, _, args, self) => Reflect.apply(target, self, args),
    pull: (target) => target.next().then(({ value }) => value),
  };
  return {
    close() {
      link.close();
      // A real page takes these with it. Here the SDK's finalizers would reach them, and keep each run alive.
      peer.close();
      for (const type of [TO_CONTENT, PARCEL])
        for (const listener of getEventListeners(channel, type))
          channel.removeEventListener(type, listener, { capture: true });
    },
    restore() {},
    perform({ type, base, path = [], args = [], self }, report) {
      const succeed = (value) => report({ value: shown(value) });
      const fail = (error) => report(failureOf(error));
      try {
        const value = OPERATIONS[type](base?.token ?? peer.root, path[0], args.map(valueOf), self?.token);
        // The watch of a promise whose page was reloaded is no part of a run.
        if (value instanceof Promise) value.then(succeed, (error) => link.closed || fail(error));
        else succeed(value);
      } catch (error) {
        fail(error);
      }
    },
  };
}

export class Real {
  questions = [];
  #generation = 0;
  #budgets = [];

  /** With `consent`, each question is answered at once. */
  constructor({ plan, policy, sites, route, log, consent }) {
    Object.assign(this, { plan, policy, sites, route, log, consent });
    this.#start([]);
  }

  setPolicy(policy) {
    this.membrane.setPolicy(policyOf((this.policy = policy)));
  }

  revoke(target) {
    this.membrane.revoke(target);
  }

  answer(resolve, isYes) {
    resolve(isYes);
  }

  finish() {
    this.world.finish();
  }

  restart(kept) {
    const counts = this.membrane.rates.snapshot();
    for (const page of this.pages) page.close();
    this.#start(kept, this.route === "remote" ? counts : undefined);
  }

  perform(index, operation, report) {
    this.pages[index].perform(operation, report);
  }

  /** Resolves once nothing more will happen by itself. */
  async settle() {
    for (let round = 0; round < 2; round++) {
      for (const { origin } of this.sites)
        await new Promise((resolve) => inTurn(origin, () => (resolve(), true)));
      await new Promise((resolve) => setImmediate(resolve));
    }
  }

  /** Closes every page, and gives the bytes that are still counted. */
  async close() {
    for (const page of this.pages) page.close();
    await this.settle();
    return this.#budgets.reduce(
      (sum, { retained, unread }) => sum + Math.abs(retained) + Math.abs(unread),
      0,
    );
  }

  #start(kept, counts) {
    const ask = ({ caller, action, path }) => {
      this.log(`asked ${caller.origin} ${action} ${path}`);
      return this.consent ?? new Promise((resolve) => this.questions.push(resolve));
    };
    const membrane = (this.membrane = new Membrane(policyOf(this.policy), {}, ask));
    membrane.generation = this.#generation++;
    if (counts) membrane.rates.restore(counts);
    membrane.decisionListeners.add(({ origin, path, action, allowed }) => {
      if (allowed && action === "call" && !path.includes("exported"))
        this.log(`logged ${origin} call ${path}`);
    });
    this.world = buildWorld(this.plan);
    for (const [object, map] of this.world.maps) cow(object, map);
    membrane.expose("o", this.world.objects.o);
    this.pages = this.sites.map((site) => (this.route === "local" ? localPage : remotePage)(membrane, site));
    this.#budgets.push(...this.sites.map(({ origin }) => membrane.budgetOf(origin)));
    this.pages.forEach((page, index) => page.restore(kept.filter((one) => one.page === index)));
  }
}
