"""Audits Southwestern Power Administration invoices against their rate schedules."""
