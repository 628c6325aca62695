"""How each of the results becomes a table and a map."""
