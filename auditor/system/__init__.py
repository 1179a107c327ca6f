"""All that knows the machine: whole-or-nothing writes, worker processes and native libraries."""
