"""Data with a row for each region and a column for each period."""
