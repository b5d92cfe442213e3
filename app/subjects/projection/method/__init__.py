"""From recent cases to simulated paths, with no store."""
