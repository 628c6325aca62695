"""Keep the rows that the study uses, and read their numbers."""
