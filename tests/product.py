"""Driving the product as a user does: its command line, and its server."""

import io
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from typer.main import get_command
from typer.testing import CliRunner

from app.blocks.view import View
from app.cli import cli
from app.geography.areas import require_state
from app.observations import COVID
from app.settings import load_settings
from app.store.database import Store
from app.store.results import read_results

_built_once = cache(get_command)
"""The runner would build every command again for each call."""


@dataclass
class Product:
    """One installation, with a home of its own. A user's mistake is raised as `UserError`."""

    home: Path

    def environment(self):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("STATEPULSE_")}
        return inherited | {"STATEPULSE_HOME": str(self.home)}

    def invoke(self, *arguments, typed=None):
        with (
            patch.dict(os.environ, self.environment(), clear=True),
            patch("typer.testing._get_command", _built_once),
        ):
            return CliRunner().invoke(cli, list(map(str, arguments)), typed, catch_exceptions=False)

    def run(self, *arguments, typed=None):
        result = self.invoke(*arguments, typed=typed)
        assert result.exit_code == 0, result.output
        return result.stdout

    def write(self, name, content):
        self.home.mkdir(parents=True, exist_ok=True)
        file = self.home / name
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    def publish(self, *load_arguments):
        output = self.run("load", *load_arguments)
        self.run("refresh")
        return output

    def export(self, table, state, *options):
        return pd.read_csv(
            io.StringIO(self.run("export", table, "--state", state, *options)), dtype={"area": str}
        )

    @property
    def settings(self):
        with patch.dict(os.environ, self.environment(), clear=True):
            return load_settings()

    @property
    def store(self):
        return Store(self.settings.store_url)

    def view(self, state, day=None, disease=COVID):
        results = read_results(self.store, require_state(state).code)
        return View(results, disease, self.settings, day and pd.Timestamp(day))

    def command(self, *arguments):
        """For running it in a process of its own, with `env=environment()`."""
        return [sys.executable, "-m", "app", *map(str, arguments)]

    @contextmanager
    def serving(self, *arguments):
        """Runs `serve`, or the given command, on a free loopback port. Gives its address."""
        command = self.command(*(arguments or ["serve"]), "--port", 0)
        with subprocess.Popen(command, env=self.environment(), stdout=subprocess.PIPE, text=True) as server:
            try:
                found = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stdout)
                self._printed, self._address_with_key = server.stdout, None
                yield next(filter(None, found))[0]
            finally:
                server.terminate()

    def unlock(self, page):
        """Lets a tab change things on the running server, which has no accounts."""
        self._address_with_key = self._address_with_key or self._printed.readline().split()[-1]
        page.request.get(self._address_with_key)
