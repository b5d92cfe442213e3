"""How the results tables of weekly figures are made."""
