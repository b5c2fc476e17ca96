import { callInBatches } from "../batches.js";
import { wireOf } from "../extension/adapters.js";
import { offerSteps, openPort } from "./steps.js";

offerSteps(async () => callInBatches(wireOf(await openPort())));
