"""The contract and the events: their keys, their files, and the needs that they can meet."""
