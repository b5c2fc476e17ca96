import { createClient } from "cowbridge/client";
import type { Api } from "../../wallet/api";

const { wallet } = createClient<Api>({ name: "toy-wallet" }).remote;

function rowOf(origin: string): HTMLElement {
  const button = document.createElement("button");
  button.textContent = "Disconnect";
  button.onclick = () => wallet.sites.remove(origin).then(show);
  const row = document.createElement("li");
  row.append(origin, button);
  return row;
}

async function show(): Promise<void> {
  const origins = await wallet.sites.list();
  document.getElementById("none")!.hidden = origins.length > 0;
  document.getElementById("sites")!.replaceChildren(...origins.map(rowOf));
}

void show();
