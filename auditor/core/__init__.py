"""What every other package shares: months and hours, money, figures, workings, needs, sources and errors."""
