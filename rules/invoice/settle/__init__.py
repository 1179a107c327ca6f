"""The rows and findings of the result, and the notes on the bill as a document."""
