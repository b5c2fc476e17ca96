// Runs the generated tests on a host that lacks the guard which GUARD names. No file is changed.
import { defineConfig } from "vitest/config";
import { GUARDS } from "./guards.js";

const [file, guard, without] = GUARDS[process.env.GUARD] ?? [];
const transform = (source, id) =>
  id.endsWith(`/extension/${file}.ts`) ? source.replace(guard, without) : undefined;

export default defineConfig({
  plugins: [{ name: "remove-guard", enforce: "pre", transform }],
  test: { include: ["e2e/model/*.test.ts"], bail: 1, fileParallelism: false },
});
