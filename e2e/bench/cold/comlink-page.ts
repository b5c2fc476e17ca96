import { wrap } from "comlink";
import { offerSteps, openPort } from "./steps.js";

offerSteps(async () => {
  const api = wrap<{ add(a: number, b: number): number }>(await openPort());
  return { add: (a, b) => api.add(a, b) };
});
