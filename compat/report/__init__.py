"""A result as a table, a map or a page, for the commands and for Python."""
