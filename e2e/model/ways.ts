// A way is one manner in which a page came by a value. Nothing is cached: every question starts from the rules.

/** The real host keeps only so many ways, and only so large. A run that needs more stops there. */
export class BeyondModel extends Error {}

export const rootWay = (lease) => ({
  /** All of these must allow. The first is its name. */
  paths: [[]],
  /** The calls that it went through. */
  calls: [],
  /** It is revoked with any of these. */
  leases: [lease],
  /** Whether the operation that gave the value would still be allowed. */
  holds: () => true,
  /** Equal for two ways only if they are the same. */
  id: `root${lease.id}`,
  size: 1,
});

const step = (way, word, lease, rest) => ({
  ...way,
  paths: word ? way.paths.map((path) => [...path, word]) : way.paths,
  leases: lease ? [...way.leases, lease] : way.leases,
  id: `${way.id} ${word} ${lease?.id} ${rest.id}`,
  size: way.size + 1 + (rest.size ?? 0),
  holds: rest.holds,
});

export const member = (way, key, lease) => step(way, key, lease, { id: "member", holds: () => false });

export function part(way, key) {
  const made = step(way, key, undefined, {
    id: "part",
    holds: (page) => way.holds(page) && !isHidden(page, made),
  });
  return made;
}

/** What an allowed operation gives. `permit.passed` are the wrappers among its arguments, as they were then. */
export function outcome(permit, word, lease) {
  const { way, action, args, passed, consented, version } = permit;
  const holds = (page) => {
    const { effect } = decide(page, way, action, args);
    return (
      (page.isFormer || passed.every((one) => isPassable(page, one))) &&
      (effect === "allow" || (effect === "ask" && consented))
    );
  };
  const ways = passed.flatMap((one) => one.ways);
  const id = `(${[action, args, consented, version, passed.map((one) => one.lease.id), ways.map((one) => one.id)]})`;
  const made = step(way, word, lease, { id, holds, size: ways.reduce((sum, one) => sum + one.size, 0) });
  return word ? { ...made, calls: [...way.calls, holds], passed } : made;
}

/** What is remembered of a way when its object is sent back: its paths and arguments, but no lease or wrapper. */
export function former(way) {
  const bare = (holds) => (page) => holds({ ...page, isFormer: true });
  return { ...way, leases: [], calls: way.calls.map(bare), holds: bare(way.holds), id: `former ${way.id}` };
}

/** Only what a way of each list allows. */
export function both(firsts, seconds) {
  if (firsts.length * seconds.length > 64) throw new BeyondModel();
  return firsts.flatMap((first) =>
    seconds.map((second) => ({
      paths: [...first.paths, ...second.paths],
      calls: [...first.calls, ...second.calls],
      leases: [...first.leases, ...second.leases],
      holds: (page) => first.holds(page) && second.holds(page),
      id: `[${first.id} & ${second.id}]`,
      size: first.size + second.size + 2,
    })),
  );
}

const hasLapsed = (page, way) => !way.calls.every((holds) => holds(page));
const ask = (page, way, question, ...args) =>
  way.paths.flatMap((path) => page.readings.map((reading) => reading[question](path, ...args)));

export function decide(page, way, action, args) {
  const verdicts = hasLapsed(page, way) ? [{ effect: "deny" }] : ask(page, way, "decide", action, args);
  const effect = ["deny", "ask", "allow"].find((one) => verdicts.some((verdict) => verdict.effect === one));
  return { effect, conditions: verdicts.flatMap((verdict) => verdict.conditions ?? []) };
}

export const asksToRead = (page, way) =>
  ask(page, way, "decide", "get").some(({ effect }) => effect === "ask");
export const isHidden = (page, way) => hasLapsed(page, way) || ask(page, way, "isHidden").includes(true);
export const mayHide = (page, way) => hasLapsed(page, way) || ask(page, way, "mayHide").includes(true);
export const leads = (page, way) => !hasLapsed(page, way) && !ask(page, way, "leads").includes(false);
export const isNamed = (page, way) => !hasLapsed(page, way) && !ask(page, way, "isNamed").includes(false);
export const isRevoked = (way) => way.leases.some((lease) => lease.revoked);
export const isLive = (page, way) => !isRevoked(way) && way.holds(page);

/** A page may pass on an object that it still has a right to, and a function that it may call with no condition. */
export function isPassable(page, { lease, ways, isFunction }) {
  const isFree = (way) => {
    const { effect, conditions } = decide(page, way, "call");
    return effect === "allow" && conditions.length === 0 && !mayHide(page, way);
  };
  const gives = (way) => (isFunction ? isFree(way) : way.holds(page) || leads(page, way));
  return !lease.revoked && ways.some((way) => !isRevoked(way) && gives(way));
}
