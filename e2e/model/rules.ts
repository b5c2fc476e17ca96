// What the rules say of one path, read literally from docs/policy.md. A path is a list of words.

/** What is left of a pattern after one more word. "()*" is the calls that may follow a `*`. */
function after([head, ...rest], word) {
  if (head === "**") return [[head, ...rest], ...after(rest, word)];
  if (head === "()*") return [...(word === "()" ? [[head, ...rest]] : []), ...after(rest, word)];
  if (head === "*") return word === "()" ? [] : [["()*", ...rest]];
  return head === word ? [rest] : [];
}

const left = (rule, path) =>
  path.reduce((patterns, word) => patterns.flatMap((one) => after(one, word)), [rule.words]);
const matches = (rule, path) =>
  left(rule, path).some((rest) => rest.every((word) => word === "**" || word === "()*"));
const granted = (rule) => [...rule.allow, ...rule.ask];

function accepts({ args: schemas }, args) {
  const fits = (schema, value) => schema === true || schema.enum.includes(value);
  return args.length <= schemas.length && schemas.every((schema, index) => fits(schema, args[index]));
}

/** `rules` are the site's, and `granting` those of them that may grant. */
function reading(rules, granting) {
  const grantsAt = (path) => granting.filter((rule) => granted(rule).length > 0 && matches(rule, path));
  const denies = (path, action) => rules.some((rule) => rule.deny.includes(action) && matches(rule, path));
  const onTheWay = (path, test) => path.some((word, index) => test(path.slice(0, index), word));
  const omits = (path, key) =>
    onTheWay([...path, key], (prefix) => grantsAt(prefix).some((rule) => rule.omit?.includes(key)));
  const isBlocked = (path) =>
    onTheWay(path, (from, word) =>
      word === "()" ? denies(from, "call") : denies(from, "get") || omits(from, word),
    );
  const isHidden = (path) => isBlocked(path) || denies(path, "get");
  const goesOn = (rule, path) => left(rule, path).some((rest) => rest.length > 0);

  function decide(path, action, args) {
    const offering = grantsAt(path).filter((rule) => granted(rule).includes(action));
    const checking = args ? offering.filter((rule) => rule.args) : [];
    const fitting = offering.filter((rule) => !checking.includes(rule) || accepts(rule, args));
    const isRefused = checking.length > 0 && !fitting.some((rule) => rule.args);
    if (isBlocked(path) || denies(path, action) || offering.length === 0 || isRefused)
      return { effect: "deny" };
    const asks =
      fitting.some((rule) => rule.ask.includes(action)) ||
      onTheWay(
        path,
        (from, word) => word !== "()" && grantsAt(from).some((rule) => rule.ask.includes("get")),
      );
    return { effect: asks ? "ask" : "allow", conditions: offering.filter((rule) => rule.args || rule.rate) };
  }

  const hides = (rule) =>
    rule.deny.includes("get") || rule.deny.includes("call") || (granting.includes(rule) && rule.omit);
  const spells = (rule, path) =>
    rule.words.some((word, index) => {
      const start = { words: rule.words.slice(0, index) };
      const isLast = index === rule.words.length - 1;
      return (
        word === path.at(-1) &&
        matches(start, path.slice(0, -1)) &&
        (!isLast || granted(rule).includes("call"))
      );
    });

  return {
    decide,
    isHidden,
    leads: (path) =>
      !isHidden(path) && granting.some((rule) => granted(rule).length > 0 && goesOn(rule, path)),
    /** A rule names the last key, and goes on below it or lets it be called. */
    isNamed: (path) =>
      !isBlocked(path) && granting.some((rule) => granted(rule).length > 0 && spells(rule, path)),
    /** Something here or below may be hidden. */
    mayHide: (path) =>
      isBlocked(path) ||
      rules.some((rule) => hides(rule) && left(rule, path).length > 0) ||
      onTheWay(path, (prefix) => grantsAt(prefix).some((rule) => rule.omit)),
  };
}

function remembering(questions) {
  const answers = new Map();
  const remembered = ([name, question]) => [
    name,
    (...args) => {
      const key = JSON.stringify([name, args]);
      if (!answers.has(key)) answers.set(key, question(...args));
      return answers.get(key);
    },
  ];
  return Object.fromEntries(Object.entries(questions).map(remembered));
}

/** The readings that must all agree: a frame is held to a top page's rules, and to those with `frames`. */
export function readingsFor(policy, { origin, framed, from }) {
  const rules = policy.filter((rule) => rule.origins.includes(origin) && (!rule.from || rule.from === from));
  const grantings = framed ? [rules.filter((rule) => rule.frames), rules] : [rules];
  return grantings.map((granting) => remembering(reading(rules, granting)));
}

export const textOf = (words) => words.join(".").replaceAll(".()", "()");
