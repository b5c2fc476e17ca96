import { createHost } from "cowbridge/background";
import "../../specs/bridge/support/part.js";
import { prepareHosts } from "../bridge/hosts.js";

Object.assign(globalThis, { prepareHosts: () => prepareHosts(createHost) });
