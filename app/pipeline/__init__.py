"""From files to published results: load, fetch, choose sources, refresh, suppress and archive."""
