import { createClient } from "cowbridge/client";
import type { Api } from "./background";

// In the policy, the extension's own pages are the origin "self".
const { notes } = createClient<Api>({ name: "notes-ext" }).remote;

async function show() {
  document.querySelector("p")!.textContent = `Notes: ${(await notes.list()).length}`;
}

document.querySelector("button")!.onclick = () => notes.clear().then(show);
await show();
