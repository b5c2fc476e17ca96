// What a policy means, written a second time: slow, plain, and with no line of the host's own code.
import { readingsFor, textOf } from "./rules.js";
import * as W from "./ways.js";
import { buildWorld, Held } from "./world.js";

const fail = (code) => {
  throw Object.assign(new Error(code), { code });
};
const isObject = (value) => Object(value) === value;
const dataAt = (object, key) => Object.getOwnPropertyDescriptor(object, key)?.value;
const EVENT_METHODS = ["addListener", "removeListener"];

export class Model {
  questions = [];
  #counts = new Map();
  #version = 0;
  #lastLease = 0;

  /** `log` takes what happens: questions, allowed calls, and what reaches each page. */
  constructor({ plan, policy, sites, route, log }) {
    Object.assign(this, { plan, policy, sites, route, log });
    this.#start();
  }

  // What the extension and the user do

  setPolicy(policy) {
    this.policy = policy;
    this.#version++;
    this.#review();
  }

  revoke(target) {
    if (isObject(target)) this.#leaseOf(target).revoked = true;
    for (const page of this.pages.filter(({ origin }) => origin === target)) {
      page.root.leases[0].revoked = true;
      page.root = W.rootWay(this.#newLease());
    }
    this.#review();
  }

  answer(question, isYes) {
    if (!question.page.waiting.delete(question)) return;
    question.answers.set(question.text, isYes);
    question.again();
  }

  finish() {
    for (const { page, ways, value, report } of this.promised.splice(0)) {
      report({
        value: this.#cross(
          page,
          value,
          ways.filter((way) => W.isLive(page, way)),
        ),
      });
    }
  }

  /** A new background. Each page gets back what it had read from a root, if it may still read it. */
  restart(kept) {
    if (this.route === "local") this.#counts.clear();
    this.#start();
    // The pages come back one by one, which decides who gets the last use of a rate that they share.
    for (const { page: index, held, path } of kept.toSorted((one, other) => one.page - other.page)) {
      const page = this.pages[index];
      const asks = () => {
        throw new W.BeyondModel();
      };
      this.#attempt(
        page,
        () => {},
        () => {
          const found = this.#operate(page, { type: "get", path }, [], asks);
          if (!this.#isWrapped(page, found.value) || this.#isDead(found)) return;
          held.token = {
            ...found,
            held,
            receiver: typeof found.value === "function" ? found.receiver : undefined,
          };
          page.handles.push(held.token);
        },
      );
    }
  }

  // What a page does

  perform(index, operation, report) {
    const page = this.pages[index];
    const args = (operation.args ?? []).map((arg) =>
      arg?.callback === undefined ? arg : this.#callbackOf(page, arg),
    );
    const { root } = page;
    this.#attempt(page, report, (asks) => {
      if (W.isRevoked(root)) fail("DEAD_OBJECT");
      const { value, ways, ...from } = this.#operate(page, operation, args, asks);
      if (value instanceof Promise) this.promised.push({ page, ways, value: value.value, report });
      else report({ value: this.#cross(page, value, ways, from) });
    });
  }

  /** An operation that has to ask starts over once it has the answer. */
  #attempt(page, report, task, answers = new Map()) {
    const asks = (text, isMoot) => {
      if (this.route === "local") return false;
      if (answers.has(text)) return answers.get(text);
      const question = {
        page,
        text,
        isMoot,
        answers,
        again: () => this.#attempt(page, report, task, answers),
      };
      this.log(`asked ${page.origin} ${text}`);
      this.questions.push(question);
      page.waiting.add(question);
      throw question;
    };
    try {
      task(asks);
    } catch (error) {
      if (error.code) report({ error: error.code });
      else if (!error.again) throw error;
    }
  }

  #operate(page, { type, base, path, self }, args, asks) {
    const [start, borrowed, ...wrappers] = [base, self, ...args].map((one) =>
      one instanceof Held ? one.token : undefined,
    );
    for (const handle of [start, borrowed, ...wrappers])
      if (handle && !page.handles.includes(handle)) fail("DEAD_OBJECT");
    if (type === "pull") {
      const { value } = start.iterator.next();
      return { value, ways: start.ways.filter((way) => W.isLive(page, way)) };
    }

    const denied = () =>
      ["set", "call"].includes(type) ? fail("DENIED") : { value: { has: false, keys: [] }[type], ways: [] };
    let at = start
      ? { ...start, ways: start.ways.filter((way) => !W.isRevoked(way)) }
      : { value: this.roots, ways: [page.root] };
    for (const key of type === "keys" ? path : path.slice(0, -1)) {
      at = this.#passThrough(page, at, key, asks);
      if (!isObject(at?.value)) return denied();
      if (this.#leaseOf(at.value).revoked) fail("DEAD_OBJECT");
    }
    const given = { args, wrappers: wrappers.filter(Boolean), asks };
    const key = path.at(-1);
    if (type === "keys") return { value: this.#list(page, at, asks), ways: [] };
    if (type === "call") return this.#call(page, at, key, borrowed, given);
    if (type === "set") return this.#write(page, at, key, given);
    return this.#read(page, at, key, type, asks) ?? denied();
  }

  #passThrough(page, at, key, asks) {
    const open = this.#walkable(page, at, key);
    if (open.length > 0) return this.#take(page, at, key, open);
    if (!Object.getOwnPropertyDescriptor(at.value, key)?.get || !this.#lists(at.value, key, "r"))
      return undefined;
    const ways = this.#below(at, key).filter(
      (way) => W.leads(page, way) && W.decide(page, way, "get").effect !== "deny",
    );
    const permits = this.#judge(page, ways, "get", { asks });
    return (
      permits[0] &&
      this.#take(
        page,
        at,
        key,
        permits.map((permit) => W.outcome(permit)),
      )
    );
  }

  /** A rule lets a page walk to its path. Through a getter, only if it names that. */
  #walkable(page, at, key) {
    const descriptor = Object.getOwnPropertyDescriptor(at.value, key);
    if (!descriptor || !this.#lists(at.value, key, "r")) return [];
    return this.#below(at, key).filter((way) => {
      if (W.isHidden(page, way)) return false;
      if (descriptor.get) return W.isNamed(page, way) && !W.asksToRead(page, way);
      return (
        W.leads(page, way) ||
        (typeof descriptor.value === "function" && W.decide(page, way, "call").effect !== "deny")
      );
    });
  }

  #read(page, at, key, type, asks) {
    if (!this.#lists(at.value, key, "r")) return undefined;
    const ways = this.#below(at, key);
    const permits = this.#judge(page, ways, "get", { asks });
    if (permits.length === 0) {
      const open = this.#walkable(page, at, key).filter((way) => !W.asksToRead(page, way));
      if (open.length === 0 || (type === "has" && key === "current")) return undefined;
      const found = this.#take(page, at, key, open);
      if (!this.#isWrapped(page, found.value)) return undefined;
      return type === "has" ? { value: true, ways: [] } : found;
    }
    if (type === "has") return { value: Object.hasOwn(at.value, key), ways: [] };
    const isWrapped = key === "current" || this.#isWrapped(page, dataAt(at.value, key));
    const others = isWrapped ? ways.filter((way) => !permits.some((permit) => permit.way === way)) : [];
    return this.#take(page, at, key, [...permits.map((permit) => W.outcome(permit)), ...others]);
  }

  #write(page, at, key, given) {
    if (!this.#lists(at.value, key, "w") || !this.#judge(page, this.#below(at, key), "set", given)[0])
      fail("DENIED");
    for (const wrapper of given.wrappers) this.#confine(page, wrapper);
    at.value[key] = this.#realOf(given.args[0]);
    return { value: undefined, ways: [] };
  }

  #list(page, at, asks) {
    const question = `${at.ways[0].paths[0].length > 0 ? `${textOf(at.ways[0].paths[0])}.` : ""}*`;
    const rules = [];
    const keys = Object.keys(at.value).filter((key) => {
      const ways = this.#lists(at.value, key, "r") ? this.#below(at, key) : [];
      const [ruling] = this.#rule(page, ways, "enumerate", { asks }, question);
      rules.push(...(ruling?.conditions ?? []));
      return ruling;
    });
    this.#count(page, [{ conditions: rules }]);
    return keys;
  }

  #call(page, at, key, borrowed, given) {
    const callee = key === undefined ? at : this.#calleeAt(page, at, key);
    const { value: method, receiver } = callee;
    const self = borrowed?.value === receiver ? undefined : borrowed;
    const wrappers = self ? [self, ...given.wrappers] : given.wrappers;
    let { ways } = callee;
    if (self) {
      // The object acted on decides, under the name that it has for the function.
      const names = this.#namesOn(self.value, method, callee.key);
      if (names.some((name) => !this.#lists(self.value, name, "r"))) fail("DENIED");
      if ([callee.key, ...names].some((name) => EVENT_METHODS.includes(name))) fail("DENIED");
      ways = this.#alsoAs(self, names[0] ? names : [callee.key ?? method.name], ways);
    }
    if (callee.key === "addListener" && wrappers.some(({ value }) => typeof value === "function"))
      fail("DENIED");
    const permits = this.#judge(page, ways, "call", { ...given, wrappers });
    if (permits.length === 0) fail("DENIED");
    this.log(`logged ${page.origin} call ${textOf(permits[0].way.paths[0])}`);
    if (typeof method !== "function") fail("TypeError");
    if (this.#leaseOf(method).revoked) fail("DEAD_OBJECT");

    const yields = permits.map((permit) => W.outcome(permit, "()", this.#leaseOf(method)));
    const after = this.#admit(page, given.args, yields, receiver, callee.key);
    for (const wrapper of wrappers) this.#confine(page, wrapper);
    const value = method.apply(
      self?.value ?? receiver,
      given.args.map((arg) => this.#realOf(arg)),
    );
    after?.();
    return { value, ways: yields };
  }

  #calleeAt(page, at, key) {
    const isMethod = typeof dataAt(at.value, key) === "function";
    const isReadable = () =>
      this.#below(at, key).some((way) => W.decide(page, way, "get").effect === "allow");
    if (!this.#lists(at.value, key, "r") || !(isMethod || (Object.hasOwn(at.value, key) && isReadable())))
      fail("DENIED");
    return isMethod
      ? this.#take(page, at, key, this.#below(at, key))
      : { ways: this.#below(at, key), receiver: at.value, key };
  }

  #namesOn(object, method, key) {
    const keys = Object.keys(object).filter((one) => method && dataAt(object, one) === method);
    if (keys.length > 0 || !method) return method ? keys : [key];
    return [...new Set([method.name, key])].filter((name) => name && Object.hasOwn(object, name));
  }

  // Yes or no

  /** Every way that allows. If there is none, the first that asks, given consent. */
  #rule(page, ways, action, { args: given, wrappers = [], asks }, question) {
    const args = given?.map((arg) => (isObject(arg) ? "not data" : arg));
    const passed = () =>
      wrappers.map(({ value, ways }) => ({
        lease: this.#leaseOf(value),
        ways,
        isFunction: typeof value === "function",
      }));
    const rulingAt = (way) => {
      const feedsFunction = passed().some((one) => one.isFunction) && W.mayHide(page, way);
      if (feedsFunction || !passed().every((one) => W.isPassable(page, one))) return { effect: "deny" };
      return {
        ...W.decide(page, way, action, args),
        way,
        action,
        args,
        passed: passed(),
        version: this.#version,
      };
    };
    const rulings = ways.map(rulingAt);
    const asking = rulings.find(({ effect }) => effect === "ask");
    if (!asking || rulings.some(({ effect }) => effect === "allow"))
      return rulings.filter(({ effect }) => effect === "allow");
    const isMoot = () => W.isRevoked(asking.way) || rulingAt(asking.way).effect === "deny";
    return asks(`${action} ${question ?? textOf(asking.way.paths[0])}`, isMoot)
      ? [{ ...asking, consented: true }]
      : [];
  }

  #judge(page, ways, action, given) {
    const rulings = this.#rule(page, ways, action, given);
    return rulings.length > 0 ? this.#count(page, rulings) : [];
  }

  #count(page, rulings) {
    const keyOf = ({ words, allow, ask, rate, from }) =>
      `${page.origin} ${from} ${words} ${[...new Set([...allow, ...ask])].sort()} ${rate.calls}`;
    const rated = ({ conditions }) => conditions.filter((rule) => rule.rate);
    const open = rulings.filter((ruling) =>
      rated(ruling).every((rule) => (this.#counts.get(keyOf(rule)) ?? 0) < rule.rate.calls),
    );
    if (open.length === 0) fail("LIMIT");
    for (const key of new Set(open.flatMap(rated).map(keyOf)))
      this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
    return open;
  }

  // Ways to a value

  #below({ value, ways }, key) {
    return ways.map((way) => W.member(way, key, this.#leaseOf(value)));
  }

  #alsoAs(owner, names, ways) {
    const usable = { ...owner, ways: owner.ways.filter((way) => !W.isRevoked(way)) };
    return names.reduceRight((narrowed, name) => W.both(this.#below(usable, name), narrowed), ways);
  }

  #take(page, at, key, ways) {
    const value = at.value[key];
    const former = typeof value === "function" && this.#formerOf(page, value, key);
    const aliases = former ? this.#namesOn(at.value, value, former.key).filter((name) => name !== key) : [];
    return {
      value,
      ways: this.#alsoAs(at, aliases, this.#confined(page, value, ways, key)),
      receiver: at.value,
      key,
      isProperty: true,
    };
  }

  #confine(page, handle) {
    const formers = this.formers.get(page.origin);
    if (!formers.has(handle.value)) {
      if (handle.ways.reduce((sum, { size }) => sum + size, 0) > 40) throw new W.BeyondModel();
      formers.set(handle.value, { ways: handle.ways.map(W.former), key: handle.key });
    }
    page.sentBack.set(handle.value, handle);
  }

  #formerOf(page, value, key) {
    const former = this.formers.get(page.origin).get(value);
    return typeof value === "function" && key !== undefined && former?.key === key ? undefined : former;
  }

  /** Once an origin has sent an object back, a new path gives it only what an old one did too. */
  #confined(page, value, ways, key) {
    const former = this.#formerOf(page, value, key)?.ways;
    if (former && former.length * ways.length > 8) throw new W.BeyondModel();
    return ways.flatMap((way) => {
      const [path] = way.paths;
      if (!former || path.length === 1 || former.some((old) => `${old.paths[0]}` === `${path}`)) return [way];
      return typeof value === "function" ? W.both([way], former) : W.both(former, [way]);
    });
  }

  // What reaches the page

  #isGuarded(page, value) {
    return this.world.maps.has(value) || this.formers.get(page.origin).has(value);
  }

  #isWrapped(page, value) {
    return isObject(value) && (this.#isGuarded(page, value) || !(value instanceof Map));
  }

  /** The page sees what any of the ways shows. A cycle is unrolled as far as anyone looks. */
  #cross(page, value, ways, { receiver, key, isProperty } = {}, depth = 0) {
    if (!isObject(value) || ways.length === 0) return value;
    if (this.#leaseOf(value).revoked)
      return new Held(typeof value === "function" && this.route === "local" ? "function" : "object", {});
    if (value[Symbol.asyncIterator])
      return this.#give(page, "stream", { ways, iterator: value[Symbol.asyncIterator]() });
    if (
      typeof value === "function" ||
      this.#isGuarded(page, value) ||
      (isProperty && !(value instanceof Map))
    ) {
      const isConfinedAlready = isProperty && depth === 0;
      return this.#wrap(page, {
        value,
        ways: isConfinedAlready ? ways : this.#confined(page, value, ways, key),
        receiver,
        key,
      });
    }
    if (depth > 4) return "deep";
    const at = (name) => ways.map((way) => W.part(way, `${name}`));
    const shows = (name) => at(name).some((way) => !W.isHidden(page, way));
    const below = (name, part) => this.#cross(page, part, at(name), { isProperty }, depth + 1);
    if (Array.isArray(value))
      return value.map((item, index) => (shows(index) ? below(index, item) : undefined));
    if (value instanceof Set)
      return new Set([...value].flatMap((item, index) => (shows(index) ? [below(index, item)] : [])));
    let position = 0;
    const entries = (value instanceof Map ? [...value] : Object.entries(value)).flatMap(([name, item]) => {
      const word = isObject(name) ? position++ : name;
      return shows(word) ? [[below(word, name), below(word, item)]] : [];
    });
    return value instanceof Map ? new Map(entries) : Object.fromEntries(entries);
  }

  /** An object has one wrapper. A function has one for each `this`, and only its own ways if it uses that. */
  #wrap(page, { value, ways, receiver, key }) {
    const isMethod = typeof value === "function";
    const known = page.handles.filter((handle) => handle.value === value);
    let handle = known.find((one) => !isMethod || one.receiver === receiver);
    if (isMethod && !receiver) {
      handle =
        known.find((one) => one === page.sentBack.get(value)) ??
        handle ??
        (this.world.ignoresThis(value) ? known[0] : undefined);
    }
    handle ??= this.#give(page, isMethod ? "function" : "object", {
      value,
      ways: [],
      ...(isMethod && { receiver, key }),
    }).token;
    if (!isMethod || handle.receiver === receiver || this.world.ignoresThis(value)) {
      const fresh = ways.filter((way) => !handle.ways.some(({ id }) => id === way.id));
      if (fresh.length > 0) handle.ways = [...handle.ways.filter((way) => !W.isRevoked(way)), ...fresh];
    }
    if (handle.ways.length > 8 || handle.ways.some(({ size }) => size > 200)) throw new W.BeyondModel();
    return handle.held;
  }

  #give(page, kind, handle) {
    page.handles.push(handle);
    return (handle.held = new Held(kind, handle));
  }

  // Callbacks

  #callbackOf(page, { callback: number, hear }) {
    if (page.callbacks.has(number)) return page.callbacks.get(number);
    const callback = { number, uses: [], isDead: false };
    /** It gets only what every use allows. */
    callback.stub = (...args) => {
      if (callback.isDead || callback.uses.length === 0) return;
      const uses = callback.uses.map((use) => use.ways.filter((way) => W.isLive(page, way)));
      const ways = uses.reduce((all, use) => W.both(all, use));
      const isHidden = ways.every((way) => W.isHidden(page, way));
      hear(args.map((arg) => (isHidden ? undefined : this.#cross(page, arg, ways))));
    };
    page.callbacks.set(number, callback);
    return callback;
  }

  #realOf(arg) {
    return arg instanceof Held ? arg.token.value : (arg?.stub ?? arg);
  }

  #admit(page, args, ways, event, key) {
    const at = args.findIndex((arg) => arg?.stub);
    const callback = args[at];
    if (!callback) return undefined;
    const identity = args.slice(0, at + 1).map((arg) => this.#realOf(arg));
    const isSame = (use) =>
      use.event === event && identity.every((value, index) => value === use.identity[index]);
    if (key === "removeListener") return () => this.#takeOff(page, callback, callback.uses.filter(isSame), 1);
    if (callback.isDead) fail("DEAD_OBJECT");
    const use = key === "addListener" ? { ways, event, identity } : { ways };
    const id = ways.map((way) => way.id).join();
    // The same use again adds nothing, but an event may count each time.
    if (use.event || !callback.uses.some((known) => known.id === id)) callback.uses.push({ ...use, id });
    return undefined;
  }

  #takeOff(page, callback, uses, done = 0) {
    callback.uses = callback.uses.filter((use) => !uses.includes(use));
    for (const { event, identity } of uses.slice(done)) {
      if (event.removeListener) event.removeListener(...identity);
      else this.#kill(page, callback);
    }
  }

  #kill(page, callback) {
    if (callback.isDead) return;
    callback.isDead = true;
    page.callbacks.delete(callback.number);
    this.#takeOff(
      page,
      callback,
      callback.uses.filter((use) => use.event),
    );
  }

  /** Whatever is live rests on every permission that it came by. */
  #review() {
    for (const page of this.pages) page.readings = readingsFor(this.policy, page);
    for (const page of this.pages) {
      const hasLapsed = ({ ways }) => !ways.some((way) => W.isLive(page, way));
      for (const callback of [...page.callbacks.values()]) {
        for (const { event, identity } of callback.uses.filter((use) => use.event && hasLapsed(use))) {
          const isSame = (use) =>
            use.event === event && identity.every((value, index) => value === use.identity[index]);
          this.#takeOff(page, callback, callback.uses.filter(isSame));
        }
        if (callback.uses.some(hasLapsed)) this.#kill(page, callback);
      }
      for (const promised of this.promised.filter((one) => one.page === page && hasLapsed(one))) {
        this.promised.splice(this.promised.indexOf(promised), 1);
        const isLost = ({ lease, ways }) => lease.revoked || ways.every(W.isRevoked);
        promised.report({
          error: promised.ways.every((way) => W.isRevoked(way) || way.passed.some(isLost))
            ? "DEAD_OBJECT"
            : "DENIED",
        });
      }
      const ended = page.handles.filter(
        (handle) => this.#isDead(handle) || (handle.iterator && hasLapsed(handle)),
      );
      for (const handle of ended) handle.iterator?.return();
      page.handles = page.handles.filter((handle) => !ended.includes(handle));
    }
    const moot = this.pages.flatMap((page) => [...page.waiting].filter((question) => question.isMoot()));
    for (const question of moot) if (question.page.waiting.delete(question)) question.again();
  }

  #isDead({ value, receiver, ways }) {
    return (
      [value, receiver].some((one) => isObject(one) && this.#leaseOf(one).revoked) || ways.every(W.isRevoked)
    );
  }

  #start() {
    for (const page of this.pages ?? []) page.waiting.clear();
    this.world = buildWorld(this.plan);
    this.roots = { o: this.world.objects.o };
    this.world.maps.set(this.roots, { o: "r" });
    this.leases = new Map();
    this.promised = [];
    this.formers = new Map(this.sites.map(({ origin }) => [origin, new Map()]));
    this.pages = this.sites.map((site) => ({
      ...site,
      readings: readingsFor(this.policy, site),
      root: W.rootWay(this.#newLease()),
      handles: [],
      callbacks: new Map(),
      sentBack: new Map(),
      waiting: new Set(),
    }));
  }

  #lists(object, key, right) {
    return this.world.maps.get(object)?.[key]?.includes(right) ?? false;
  }

  #newLease() {
    return { id: ++this.#lastLease, revoked: false };
  }

  #leaseOf(object) {
    if (!this.leases.has(object)) this.leases.set(object, this.#newLease());
    return this.leases.get(object);
  }
}
