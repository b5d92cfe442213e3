"""Withholding small counts, and whatever could reveal one, from the public."""
