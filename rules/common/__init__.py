"""Eligibility, and the facts and steps that rules of several topics share."""
