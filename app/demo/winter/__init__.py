"""Three viruses over four invented seasons, the last of which runs to the present week."""

from datetime import timedelta

RELEASES = 13
"""The latest weekly releases, which are each kept as they first came."""
RELEASED_AFTER = timedelta(days=4)
