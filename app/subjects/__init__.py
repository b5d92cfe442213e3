"""One folder a subject. Its `__init__.py` declares it, and nothing outside names it."""
