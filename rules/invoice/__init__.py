"""Reconciles a bill with what is owed: identify, place in time, group, explain, and only then accuse."""
