"""Data sets drawn under the null hypothesis: from R's one stream, or in seeded blocks."""
