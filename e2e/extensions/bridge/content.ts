import { startContent } from "cowbridge/content";
import browser from "webextension-polyfill";

Object.assign(globalThis, { startContent, api: browser });
for (const name of ["relay", "lane"]) startContent({ name });
