"""A case's records as values by month, with how far each can be relied on."""
