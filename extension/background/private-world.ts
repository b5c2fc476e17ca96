// Imported first. A bundler that ran it later would only cost time.
import { world } from "../../page-sdk/wire/world.js";

world.isPrivate = true;
