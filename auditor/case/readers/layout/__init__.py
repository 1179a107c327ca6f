"""From cells to tables: headers, titles, wide sheets, units and numbers."""
