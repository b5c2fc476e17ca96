import { cow, startContent } from "cowbridge/content";
import browser from "webextension-polyfill";
import { makeEvent, open } from "./objects.js";

Object.assign(globalThis, { startContent, cow, makeEvent, opened: open, api: browser });
for (const name of ["relay", "lane"]) startContent({ name });
