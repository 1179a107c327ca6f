"""The parts that several reports use."""
