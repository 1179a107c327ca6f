"""Facts, the way to declare a rule, forward chaining, and the trace that it leaves."""
