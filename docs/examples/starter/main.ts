import { createClient } from "cowbridge/page";
import type { Api } from "./extension/background";

const { notes, chrome } = createClient<Api>({ name: "notes-ext" }).remote;

function fill(list: string, texts: string[]) {
  const items = texts.map((textContent) => Object.assign(document.createElement("li"), { textContent }));
  document.querySelector(list)!.replaceChildren(...items);
}

/** Makes a change, then shows the result or the error. */
async function update(change?: () => Promise<void>) {
  const alert = document.querySelector("[role=alert]")!;
  try {
    await change?.();
    const titles = (await chrome.tabs.query({})).map((tab) => tab.title ?? "");
    fill("#tabs", titles);
    fill("#notes", await notes.list());
    alert.textContent = "";
  } catch (error) {
    alert.textContent = (error as Error).message;
  }
}

document.querySelector("form")!.onsubmit = (event) => {
  event.preventDefault();
  const input = document.querySelector("input")!;
  void update(() => notes.add(input.value));
  input.value = "";
};
// No rule allows a page this call, so it is denied.
document.querySelector<HTMLElement>("#clear")!.onclick = () => update(() => notes.clear());
void update();
