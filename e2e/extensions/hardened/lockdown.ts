import "ses/lockdown";

// An extension's CSP forbids eval.
lockdown({ overrideTaming: "severe", errorTaming: "unsafe", evalTaming: "no-eval", errorTrapping: "none" });
