// RE2's port to JavaScript would do this too, but its 150 kB cost every frame and every waking background milliseconds.
import { fail, show, type Place } from "./problem.js";
import { matcherOf } from "./regexp/automaton.js";
import { NotLinear, parseRegExp } from "./regexp/syntax.js";

export type Matcher = (text: string) => boolean;

/** Compiles a schema's `pattern`, to be matched in a time that is linear in the page's input. */
export function compilePattern(pattern: string, place: Place): Matcher {
  try {
    RegExp(pattern, "u");
  } catch (error) {
    const cause = (error as Error).message.split(": ").at(-1);
    fail(
      place,
      `${show(pattern)} is not a regular expression (${cause}); write it as for JavaScript's u flag`,
    );
  }
  try {
    return matcherOf(parseRegExp(pattern));
  } catch (error) {
    // Anything else is the end of the stack.
    if (!(error instanceof NotLinear)) fail(place, `${show(pattern)} has too many groups within groups`);
    return fail(
      place,
      `${show(pattern)} cannot be matched in linear time; do without lookaround, backreferences ` +
        `and counts over 1000 ("not", "allOf" and "maxLength" can stand in)`,
    );
  }
}
