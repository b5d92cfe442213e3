"""Where the simulator meets the world: its built-in data, scenario files, cache and workers.

Everything here raises `UserError` for a user's mistake.
"""
