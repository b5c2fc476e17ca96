import { createClient } from "../../../page-sdk/index.js";

createClient();
