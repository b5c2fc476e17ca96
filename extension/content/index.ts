export { startContent, type ContentOptions } from "./content.js";
