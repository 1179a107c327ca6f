"""Meter reads, schedules, prices and reservations."""
