import { createHost } from "../background/index.js";

createHost({ policy: { version: 1, rules: [] } }).exposeChrome();
