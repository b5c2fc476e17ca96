import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "./generate.js";
import { lengthOf } from "./length.js";
import { Model } from "./model.js";
import { Real } from "./real.js";
import { trace } from "./run.js";

const { seed, numRuns, timeout } = lengthOf(1000, 25_000);

test.for(["remote", "local"])(
  `on %s the host does what the model does (seed ${seed})`,
  { timeout },
  async (route) => {
    const kinds = new Set();
    let operations = 0;
    const property = fc.asyncProperty(runs, async (run) => {
      const { lines: expected } = await trace(Model, route, run);
      const real = await trace(Real, route, { ...run, steps: run.steps.slice(0, expected.length) });
      expect(real).toEqual({ lines: expected, stillCounted: 0 });
      operations += expected.length;
      for (const line of expected.flat())
        kinds.add(/asked|callback|fails with \w+|\.(next|return|removeListener)\(/.exec(line)?.[0]);
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: !!process.env.UNSHRUNK });
    console.log(`${route}: ${operations.toLocaleString("en-US")} operations agree`);
    // A generator that stopped reaching these would make the test pass for nothing.
    const failures = ["DENIED", "DEAD_OBJECT", "LIMIT"].map((code) => `fails with ${code}`);
    expect([...kinds]).toEqual(
      expect.arrayContaining([
        ...failures,
        "callback",
        ".next(",
        ".return(",
        ".removeListener(",
        ...(route === "remote" ? ["asked"] : []),
      ]),
    );
  },
);
