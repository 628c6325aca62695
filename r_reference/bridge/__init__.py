"""The embedded R session, and values on their way in and out of it."""
