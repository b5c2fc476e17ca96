// `npm run bench [chromium|firefox] [workload…]`. docs/benchmarks.md gives the method.
import { execFileSync } from "node:child_process";
import { cpus, totalmem } from "node:os";
import { findBrowser } from "../../scripts/browsers/find.js";
import globalSetup from "../harness/global-setup.js";
import { startServer } from "../harness/server.js";
import { coldRows } from "./cold/rows.js";
import { loadRows } from "./load/rows.js";
import { BROWSERS, browsers, isWanted, report } from "./measure.js";
import { partRows } from "./parts/rows.js";
import { sizeRows } from "./size.js";
import { warmRows } from "./warm.js";

const cleanUp = globalSetup();
const server = await startServer();
try {
  for (const browser of browsers) {
    await coldRows(browser, server);
    if (isWanted("load")) await loadRows(browser, server);
    await warmRows(browser, server);
    await partRows(browser, server.page());
  }
  if (isWanted("size")) await sizeRows();
  const versions = browsers.map((browser) =>
    execFileSync(findBrowser(BROWSERS[browser]), ["--version"], { stdio: "pipe" }).toString().trim(),
  );
  console.log(
    `${versions.join("; ")}; ${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB\n\n${report}`,
  );
} finally {
  await server.close();
  cleanUp();
}
