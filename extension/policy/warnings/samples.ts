// Sites and paths that stand for all that a rule covers.
import { SOME_KEY } from "../dangerous.js";
import { originText, patternsOf, type OriginPattern } from "../origin.js";
import { ANY_KEY, ANY_STEPS, isStep, type Segment } from "../path.js";
import { CALL, SELF, type CompiledPolicy, type Cursor, type Rule, type Step } from "../types.js";

/** A label and port that no real rule names: a rule that covers them covers the whole wildcard. */
const UNNAMED = "unnamed-by-any-rule";
const UNNAMED_PORT = "0";
const MAX_SAMPLES = 200;
const STAND_INS: Record<symbol, Step[][]> = {
  [ANY_KEY]: [[SOME_KEY], [SOME_KEY, CALL]],
  [ANY_STEPS]: [[], [CALL], [SOME_KEY], [SOME_KEY, CALL], Array.from({ length: 9 }, () => SOME_KEY)],
};

const sampleOrigins = ({ scheme, host, port }: OriginPattern): string[] =>
  (scheme === "*" ? ["http", "https"] : [scheme]).map((one) =>
    originText({ scheme: one, host: host.replace("*", UNNAMED), port: port.replace("*", UNNAMED_PORT) }),
  );

/** Cursors that stand for every site and path of a rule, or none if that takes too many. */
export function samples(policy: CompiledPolicy, rule: Rule, path: readonly Segment[]): Cursor[] {
  const origins = [
    ...patternsOf(rule.origins).flatMap(sampleOrigins),
    ...rule.origins.filter((one) => one === SELF),
  ];
  const roots = origins.flatMap((origin) =>
    [false, rule.frames ?? false].map((framed) => policy.root({ origin, framed, from: rule.from })),
  );
  let cursors = new Set(roots);
  const limit = cursors.size * MAX_SAMPLES;
  for (const segment of path) {
    const choices: Step[][] = isStep(segment) ? [[segment]] : STAND_INS[segment]!;
    cursors = new Set(
      [...cursors].flatMap((from) => choices.map((steps) => steps.reduce((at, step) => at.step(step), from))),
    );
    if (cursors.size > limit) return [];
  }
  return [...cursors];
}
