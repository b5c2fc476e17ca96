import { createClient } from "../../../page-sdk/own/index.js";

createClient();
