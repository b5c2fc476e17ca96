// Runs the package's tests on an install from this checkout's git URL. That takes the last commit, and
// makes npm install every development dependency and build, which is too slow for CI.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);
const { status } = spawnSync(
  process.execPath,
  ["node_modules/@playwright/test/cli.js", "test", "specs/package/", "--project=chromium", "--workers=1"],
  {
    cwd: fileURLToPath(root),
    stdio: "inherit",
    env: { ...process.env, COWBRIDGE_PACKAGE: `git+${root.href.slice(0, -1)}` },
  },
);
process.exit(status ?? 1);
