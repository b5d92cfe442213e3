"""The parts of the page Reports and data."""
