"""Add up the rows of one file by region, stratum and period."""
