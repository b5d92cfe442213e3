"""How the results tables of hospitals are made."""
