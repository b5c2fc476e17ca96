import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives the run one folder for its builds, which every worker shares. */
export default function globalSetup(): () => void {
  const folder = mkdtempSync(join(tmpdir(), "cowbridge-e2e-"));
  process.env.COWBRIDGE_E2E_BUILDS = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
