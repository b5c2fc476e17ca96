// What a newcomer does first: `cowbridge init`, and the README's example.
import { appendFile, mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, inBrowser, INSTALL, test, writeFiles } from "./project.js";

test.describe.configure({ timeout: 300_000 });

const prints = (process, text) => expect.poll(process.printed, { timeout: 60_000 }).toContain(text);

async function readmeFiles() {
  const blocks = (await readFile("README.md", "utf8")).matchAll(
    /^```\w+\n((?:\/\/|<!--) ([\w.]+)[^]*?)^```/gm,
  );
  return Object.fromEntries([...blocks].map(([, text, name]) => [name, text]));
}

test("init writes a project that installs, passes its tests, and reloads as it is edited", async ({
  project,
}) => {
  // Not below the project, whose node_modules would make up for a missing dependency.
  const outside = await mkdtemp(join(tmpdir(), "cowbridge-"));
  const [folder, temporary] = [join(outside, "My first"), join(outside, "t")];
  await mkdir(temporary);
  let dev;
  try {
    expect(await project.run("cowbridge", ["init", folder])).toContain(`cd "${folder}"`);
    await expect(project.run("cowbridge", ["init", folder])).rejects.toThrow("choose a new folder");
    await project.run("npm", INSTALL, folder);
    expect(await project.run("npm", ["test"], folder)).toContain("2 passed");

    dev = project.start(join(folder, "node_modules/.bin/vite"), ["--port", "0"], folder, {
      TMPDIR: temporary,
    });
    await prints(dev, "Opened Chromium with the extension");
    expect((await readdir(temporary)).join()).toContain("cowbridge-dev-");
    expect(dev.printed()).not.toMatch(/warning|\[background\]/);

    const background = join(folder, "extension/background.ts");
    const source = await readFile(background, "utf8");
    await appendFile(background, "import './log.js';");
    await prints(dev, "./log.js");
    await writeFiles(folder, { "extension/log.ts": 'console.log("found");' });
    await prints(dev, "[background] found");
    // Only a page that was loaded again, and reached the new background, makes this call.
    await writeFile(background, `${source}host.on("decision", ({ path }) => console.log("saw", path));`);
    await prints(dev, "[background] saw notes.list");

    const policy = join(folder, "extension/policy.json");
    await writeFile(
      policy,
      (await readFile(policy, "utf8")).replace("chrome.tabs.query", "chrome.tab.query"),
    );
    await prints(dev, 'The nearest real path is "chrome.tabs.query"');
    await prints(dev, "may not call chrome.tabs.query: no rule allows call");
    expect(dev.printed()).not.toContain("[content script]");
    await dev.stop();
    expect((await readdir(temporary)).join()).not.toContain("cowbridge-dev-");
  } finally {
    await dev?.stop();
    await rm(outside, { recursive: true, force: true, maxRetries: 5 });
  }
});

test("vite prints what a content script logs, such as a wrong name, and not what the page does", async ({
  project,
}) => {
  const files = await readmeFiles();
  const folder = await writeFiles(join(project.folder, "misnamed"), {
    ...files,
    "page.ts": `console.log("from the page");\n${files["page.ts"].replace('"notes-ext"', '"notes"')}`,
    "package.json": { type: "module" },
  });
  const dev = project.start("vite", ["--port", "0"], folder);
  try {
    await prints(dev, '[content script] cowbridge: This page asks for "notes", but');
    expect(dev.printed()).not.toContain("from the page");
  } finally {
    await dev.stop();
  }
});

test("the README's example compiles under tsc --init, and shows what it says", async ({ project }) => {
  const files = await readmeFiles();
  expect(Object.keys(files)).toHaveLength(5);
  const folder = await writeFiles(join(project.folder, "readme"), {
    ...files,
    "package.json": { type: "module" },
  });
  await project.run("tsc", ["--init"], folder);
  expect(await project.run("tsc", ["--noEmit"], folder)).toBe("");

  await project.run("vite", ["build"], folder);
  const dev = project.start("vite", ["--port", "0"], folder);
  try {
    await prints(dev, "may not call chrome.tabs.create: no rule allows call. If it should be allowed, add");
    expect(dev.printed().match(/\[background\]/g)).toHaveLength(1);
    const [address] = dev.printed().match(/http:\S+/);
    for (const browser of ["chromium", "firefox"]) {
      await inBrowser(browser, join(folder, "dist", browser), async ({ open }) => {
        const tab = await open(address);
        const text = expect.poll(() => tab.evaluate(() => document.body.innerText), { timeout: 30_000 });
        await text.toMatch(/added milk\nShopping\n[^]*Example at undefined\nDENIED/);
      });
    }
  } finally {
    await dev.stop();
  }
});
