export { weakly } from "./client/weak.js";
