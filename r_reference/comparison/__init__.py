"""Judging a result against R's, field by field."""
