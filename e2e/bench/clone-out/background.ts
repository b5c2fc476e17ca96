import "../load/empty.js";
