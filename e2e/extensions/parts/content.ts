// It starts nothing by itself, so that no test can fall back to a relay unseen.
import { startContent } from "cowbridge/content";
import "../../specs/bridge/support/part.js";
import { prepareHosts } from "../bridge/hosts.js";

Object.assign(globalThis, { startContent, prepareHosts: () => prepareHosts(startContent) });
