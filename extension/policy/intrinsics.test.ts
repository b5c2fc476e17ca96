import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

test("standard prototypes are still known after SES has tamed them", { timeout: 60_000 }, () => {
  // In a process of its own, since a lockdown cannot be undone.
  const script = `
    import "ses";
    import { isIntrinsic } from ${JSON.stringify(new URL("intrinsics.ts", import.meta.url).href)};
    lockdown({ overrideTaming: "severe" });
    const prototypes = [Object, Array, Map, Promise, TypeError, class {}].map(({ prototype }) => prototype);
    process.stdout.write(JSON.stringify(prototypes.map(isIntrinsic)));`;
  const output = execFileSync(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script], {
    stdio: "pipe",
  });
  expect(JSON.parse(`${output}`)).toEqual([true, true, true, true, true, false]);
});
