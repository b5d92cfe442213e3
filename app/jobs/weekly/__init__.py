"""Weekly counts, and a department's percentages. Both give tables of one shape: see `tables.Figures`."""
