// Only a type: none of the wallet's code reaches those who import it.
import type { wallet } from "./wallet";

export type Api = { wallet: typeof wallet };
