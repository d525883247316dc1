"""The archive as the rest of the store sees it, and the SQL database behind it."""
