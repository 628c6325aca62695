"""File formats. Each turns a file's bytes into a table of cells."""
