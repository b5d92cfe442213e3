"""Shares of emergency visits as CDC publishes them: percentages and labels, with no counts."""
