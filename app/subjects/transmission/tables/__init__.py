"""How the results tables of transmission are made."""
