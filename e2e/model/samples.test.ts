import { describe, expect, test } from "vitest";
import { Model } from "./model.js";
import { Real } from "./real.js";
import { trace } from "./run.js";
import { SAMPLES } from "./samples.js";

describe.for(["remote", "local"])("on %s the model and the host both rule out that", (route) => {
  test.for(Object.entries(SAMPLES))("%s", async ([, [run, fault]]) => {
    const { lines } = await trace(Model, route, run);
    expect(lines).toHaveLength(run.steps.length);
    expect(lines.at(-1).join("\n")).not.toMatch(fault);
    expect((await trace(Real, route, run)).lines).toEqual(lines);
  });
});
