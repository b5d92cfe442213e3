"""The parts of the page. They load numba, so the page imports them when it is first opened."""
