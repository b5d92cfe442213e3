"""Weekly cases and deaths, and a department's percentages, as words, charts and maps."""
