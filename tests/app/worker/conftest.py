import socket
from collections import Counter
from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from scripts.socrata_stand_in import StandIn
from tests.app.worker.feeds import TOKEN


@pytest.fixture
def store(product):
    return product.store


@pytest.fixture
def service(product):
    """Stands in for data.cdc.gov. `configure` writes the settings, always with its address."""
    with StandIn().running() as server:
        server.configure = lambda text="": product.write(
            "settings.toml", f'socrata_url = "{server.url}"\n{text}'
        )
        server.configure()
        yield server


@pytest.fixture
def waits(monkeypatch):
    """The pauses between tries, which are noted and not taken."""
    noted = []
    monkeypatch.setattr("app.feeds.download.sleep", noted.append)
    monkeypatch.setattr("app.worker.mail.sleep", noted.append)
    return noted


class Mailbox:
    def __init__(self):
        self.messages, self.replies, self.delivered = [], [], []
        self.deferrals = Counter()
        """How many more times each address is put off."""

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone"):
            return "550 No such user"
        if self.deferrals[address]:
            self.deferrals[address] -= 1
            return "450 4.2.1 Receiving mail too quickly"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.replies:
            return self.replies.pop(0)
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        self.delivered += envelope.rcpt_tos
        return "250 OK"

    async def auth_XOAUTH2(self, server, arguments):
        """A refusal is explained in a second challenge, which the client must answer."""
        if await server.challenge_auth("") == f"user=a@example.org\1auth=Bearer {TOKEN}\1\1".encode():
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False)


@pytest.fixture
def mail_server():
    started = []

    def start(**options):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        mailbox = Mailbox()
        started.append(
            Controller(mailbox, "127.0.0.1", port, server_hostname="test", ready_timeout=60, **options)
        )
        started[-1].start()
        return SimpleNamespace(port=port, **vars(mailbox))

    yield start
    for controller in started:
        controller.stop()
