"""A throwaway nginx on loopback, and the configuration that the manual gives for it."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.waiting import until

_MANUAL = Path(__file__).parents[1] / "docs/operating.md"
_BUFFERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def from_manual(language, holding, replacements):
    """The one block of code that holds this text, with this machine's addresses and files put in."""
    blocks = re.findall(rf"```{language}\n(.*?)```", _MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (text,) = [each for each in blocks if holding in each]
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, new)
    return text


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def find_nginx():
    """Debian keeps it off an ordinary user's path."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    return program or pytest.skip("there is no nginx: install it")


@contextmanager
def running_nginx(server_block, port):
    def is_listening():
        assert process.poll() is None, "nginx would not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with TemporaryDirectory(prefix="statepulse-nginx-") as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")  # whom its workers become
        buffers = "".join(f"{each}_temp_path {folder}/{each};" for each in _BUFFERS)
        (file := Path(folder, "nginx.conf")).write_text(
            f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {buffers}\n{server_block} }}"
        )
        with subprocess.Popen([find_nginx(), "-p", folder, "-c", file, "-e", "stderr"]) as process:
            try:
                until(is_listening)
                yield
            finally:
                process.terminate()
