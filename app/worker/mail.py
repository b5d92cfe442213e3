"""Emailing a run's reports."""

import smtplib
import ssl
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from email.message import EmailMessage
from email.utils import formatdate
from time import sleep

from app.errors import UserError
from app.feeds.download import PassingFault
from app.settings.unattended import Email
from app.worker.mail_token import access_token

MOST_ATTACHED_BYTES = 15_000_000
"""Encoded, this is about the 20 MB that many mail servers allow."""
_TIMEOUT_SECONDS = 60
_WAITS_SECONDS = (5, 30)
_NO_PASSWORDS = (
    "does not let this mailbox sign in with a password. Set [email.oauth], or use a relay with no user"
)
_LASTING = 500
"""A reply below this says to try again later."""


def compose_mail(
    email: Email, key: str, subject: str, paragraphs: list[str], pdfs: Mapping[str, bytes]
) -> EmailMessage:
    """`key` is the same if the same mail has to be sent again, so that mail programs can drop the copy."""
    attached, room = {}, MOST_ATTACHED_BYTES
    for name, content in pdfs.items():
        if len(content) <= room:
            attached[name], room = content, room - len(content)
        else:
            paragraphs = [*paragraphs, f"{name} is too large to attach. It is on the page Reports and data."]
    message = EmailMessage()
    message["From"], message["To"] = email.sender, ", ".join(email.to)
    message["Subject"] = " ".join(subject.split())
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = f"<statepulse.{key}@{_domain(email)}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content("\n\n".join(paragraphs), cte="quoted-printable")
    for name, content in attached.items():
        message.add_attachment(content, "application", "pdf", filename=name)
    return message


def send_mail(email: Email, message: EmailMessage) -> int:
    """Gives the number of recipients that it did not reach, if it reached any. Nobody is sent it twice."""
    waiting, reached, failure = list(dict.fromkeys(email.to)), set(), ""
    for wait in (0, *_WAITS_SECONDS):
        if wait:
            sleep(wait)
        try:
            with _session(email) as server:
                refused = server.send_message(message, email.sender, waiting)
            reached |= set(waiting) - refused.keys()
        except (OSError, UnicodeError, UserError) as error:
            failure, may_pass = _failure(email, error)
            if not may_pass:
                break
            refused = error.recipients if isinstance(error, smtplib.SMTPRecipientsRefused) else {}
        lost = {address for address, (code, _) in refused.items() if code >= _LASTING}
        if not (waiting := [address for address in waiting if address not in reached | lost]):
            break
    if not reached:
        raise UserError(failure)
    return sum(address not in reached for address in email.to)


def try_mail(email: Email) -> dict[str, int]:
    """Goes as far as naming the recipients, and sends nothing. Gives the code for each one that was not taken."""
    try:
        with _session(email) as server:
            code, said = server.mail(email.sender)
            if code != 250:
                raise smtplib.SMTPSenderRefused(code, said, email.sender)
            codes = {address: server.rcpt(address)[0] for address in email.to}
    except (OSError, UnicodeError) as error:
        raise UserError(_failure(email, error)[0]) from None
    return {address: code for address, code in codes.items() if code not in (250, 251)}


@contextmanager
def _session(email: Email) -> Iterator[smtplib.SMTP]:
    token = access_token(email.oauth, _TIMEOUT_SECONDS) if email.oauth else None
    where = (email.host, email.port, _domain(email))
    context = ssl.create_default_context()
    server = (
        smtplib.SMTP_SSL(*where, timeout=_TIMEOUT_SECONDS, context=context)
        if email.security == "tls"
        else smtplib.SMTP(*where, timeout=_TIMEOUT_SECONDS)
    )
    with closing(server):
        if email.security == "starttls":
            server.starttls(context=context)
        server.ehlo_or_helo_if_needed()
        if token:
            _sign_in_by_token(server, email.user or email.sender, token)
        elif email.user and email.password:
            if server.esmtp_features.get("auth", "").upper().split() == ["XOAUTH2"]:
                raise UserError(f"The mail server {_NO_PASSWORDS}.")
            server.login(email.user, email.password.get_secret_value())
        yield server
        with suppress(OSError):  # it has been accepted, and must not be sent again
            server.quit()


def _sign_in_by_token(server: smtplib.SMTP, user: str, token: str) -> None:
    if "XOAUTH2" not in server.esmtp_features.get("auth", "").upper().split():
        raise smtplib.SMTPNotSupportedError
    # A token is too long for the command's own line. A second challenge explains a refusal, and needs no answer.
    answers = iter([f"user={user}\1auth=Bearer {token}\1\1"])
    server.auth("XOAUTH2", lambda _challenge=None: next(answers, ""), initial_response_ok=False)


def _failure(email: Email, error: Exception) -> tuple[str, bool]:
    if isinstance(error, UserError):
        return str(error), isinstance(error, PassingFault)
    cause, may_pass = _cause(email, error)
    return f"The mail server {cause}.", may_pass


def _cause(email: Email, error: Exception) -> tuple[str, bool]:
    """And whether it may pass. The server's own words are left out: they can echo a password or an address."""
    match error:
        case smtplib.SMTPAuthenticationError(smtp_code=code) if code < _LASTING:
            return f"cannot sign anyone in just now (code {code})", True
        case smtplib.SMTPAuthenticationError() if email.oauth:
            return "refused the token. The application may not be allowed to send from this mailbox", False
        case smtplib.SMTPAuthenticationError(smtp_code=code) if code == 550 or "5.7.139" in str(error):
            return _NO_PASSWORDS, False
        case smtplib.SMTPAuthenticationError():
            return "refused the user name or password", False
        case smtplib.SMTPSenderRefused(smtp_code=530):
            return "takes no mail without encryption or a sign-in (code 530)", False
        case UnicodeError():
            return "cannot be given a host, user name or password with letters outside ASCII", False
        case smtplib.SMTPNotSupportedError():
            return "does not offer the encryption or sign-in that the email settings ask for", False
        case smtplib.SMTPRecipientsRefused():
            return "refused every recipient", any(code < _LASTING for code, _ in error.recipients.values())
        case smtplib.SMTPResponseException():
            return f"refused the message, with code {error.smtp_code}", error.smtp_code < _LASTING
        case ssl.SSLError():
            return "has no certificate that this machine trusts, or uses another kind of security", False
    return (
        f"cannot be reached: {getattr(error, 'strerror', None) or 'it closed the connection or was silent'}",
        True,
    )


def _domain(email: Email) -> str:
    return email.sender.partition("@")[2]
