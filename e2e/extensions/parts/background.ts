import "../bridge/background.js";
import { createClient } from "cowbridge/client";
import { connectRawPort } from "../../specs/bridge/support/raw.js";

Object.assign(globalThis, { createClient, connectRawPort });
