import { createHost, type Policy } from "../background/index.js";

const policy = fetch("/extension/app/fixed-policy.json")
  .then((response) => response.json() as Promise<Policy | null>)
  .then((fixed): Policy => fixed ?? { version: 1, rules: [] });

createHost({ policy }).exposeChrome();
