"""Everything that touches the world: files, the store, pages and the command line."""

from app.moved import keep_old_paths

keep_old_paths()
