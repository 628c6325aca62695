"""Layouts. Each turns a table of another shape into one with a row for each region and time."""
