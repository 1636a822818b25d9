"""The laptop tool. Its interface is the `prover` command; these modules are internal."""
