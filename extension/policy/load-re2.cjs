// CommonJS, so that a bundler runs the engine's module at the first call, and not as the script loads.
exports.loadRe2 = () => require("re2js");
