"""Turns an audit into claims and offsets, with their interest, their strength and the records to ask for."""
