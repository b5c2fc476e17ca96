// Usage: node scripts/setup.mjs [chromium] [firefox]
// Plain JavaScript with no dependency, because it runs on a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

function packagesIn(lockfile) {
  const path = join(root, lockfile);
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")).packages : {};
}

function dependenciesAreCurrent() {
  const installed = packagesIn("node_modules/.package-lock.json");
  return Object.entries(packagesIn("package-lock.json")).every(([path, wanted]) => {
    if (path === "") return true;
    // Optional packages are mostly binaries for other platforms.
    return installed[path] ? installed[path].version === wanted.version : wanted.optional;
  });
}

function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: "inherit", ...options });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

if (!dependenciesAreCurrent()) {
  console.log("Installing npm dependencies…");
  // No dependency needs its install script, and whoever called set-up builds next.
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], {
    shell: process.platform === "win32",
  });
}
run(process.execPath, ["--import", "tsx", "scripts/browsers/install.ts", ...process.argv.slice(2)]);
