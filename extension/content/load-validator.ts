// Loads the JSON Schema validator before anything else can. The order of these imports matters.
import { showSelf } from "./hide-self.js";
import { initialBaseURI } from "@cfworker/json-schema";

// Used, so that a bundler keeps the import where it is.
if (initialBaseURI) showSelf();
