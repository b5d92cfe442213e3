import json
import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

import pytest
from aiosmtpd.smtp import AuthResult

from app.errors import UserError
from app.feeds.download import Downloader, trusted_certificates
from app.settings.unattended import Email
from app.worker.mail import MOST_ATTACHED_BYTES, compose_mail, send_mail
from scripts.socrata_stand_in import StandIn
from tests.app.worker.feeds import TOKEN


def settings_for(port, **more):
    return Email(host="127.0.0.1", port=port, sender="a@example.org", **{"to": ["b@example.org"]} | more)


def send(port, **more):
    email = settings_for(port, **more)
    return send_mail(email, compose_mail(email, "1", "Report", ["Text"], {}))


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """For loopback, signed by itself: its file, and a server's context that presents it."""
    if not shutil.which("openssl"):
        pytest.skip("there is no openssl to make a certificate with")
    file, key = (tmp_path_factory.mktemp("tls") / name for name in ("certificate.pem", "key.pem"))
    request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
    naming = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", file]
    subprocess.run(["openssl", *request.split(), *naming], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(file, key)
    return file, context


@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize(("security", "option"), [("starttls", "tls_context"), ("tls", "ssl_context")])
def test_a_password_goes_only_to_a_trusted_server(
    mail_server, certificate, monkeypatch, waits, security, option
):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == b"hush", handled=False)

    mail = mail_server(**{option: certificate[1]}, authenticator=check, auth_require_tls=False)
    with pytest.raises(UserError, match="no certificate that this machine trusts"):
        send(mail.port, security=security, user="a", password="hush")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    with pytest.raises(UserError, match="refused the user name or password"):
        send(mail.port, security=security, user="a", password="wrong")
    send(mail.port, security=security, user="a", password="hush")
    assert (len(mail.messages), waits) == (1, [])


def test_only_a_passing_refusal_is_tried_again_and_encryption_is_never_dropped(mail_server, waits):
    mail = mail_server()
    with pytest.raises(UserError, match="does not offer the encryption"):
        send(mail.port)
    mail.replies += ["554 No", "451 Later"]
    with pytest.raises(UserError, match="code 554"):
        send(mail.port, security="none")
    send(mail.port, security="none")
    assert (len(mail.messages), len(waits)) == (1, 1)


def test_a_subject_stays_one_header_and_a_huge_report_is_left_out():
    pdfs = {"huge.pdf": bytes(MOST_ATTACHED_BYTES + 1), "small.pdf": b"%PDF"}
    message = compose_mail(settings_for(25), "1", "Report\r\nBcc: c@example.org", ["Text"], pdfs)
    assert message["Bcc"] is None
    assert [each.get_filename() for each in message.iter_attachments()] == ["small.pdf"]
    assert "huge.pdf is too large" in message.get_body().get_content()


def test_those_put_off_are_tried_again_and_nobody_gets_two(mail_server, waits):
    mail, to = mail_server(), [f"{name}@example.org" for name in ("b", "busy", "full", "gone")]
    mail.deferrals.update({"busy@example.org": 1, "full@example.org": 9})
    assert send(mail.port, security="none", to=to) == 2
    assert (mail.delivered, len(waits)) == (to[:2], 2)
    mail.deferrals["busy@example.org"] = 1
    assert send(mail.port, security="none", to=to[1::2]) == 1


@pytest.fixture
def secure_server(mail_server, certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    return lambda **options: mail_server(tls_context=certificate[1], **options)


@pytest.mark.parametrize(
    ("reply", "cause", "tries_again"),
    [
        ("550 5.7.30 Basic authentication is not supported for Client Submission", "email.oauth", 0),
        ("535 5.7.139 Authentication unsuccessful", "email.oauth", 0),
        ("454 4.7.0 Try again later", "just now", 2),
    ],
)
def test_a_refused_sign_in_is_not_always_a_wrong_password(secure_server, waits, reply, cause, tries_again):
    mail = secure_server(authenticator=lambda *_: AuthResult(success=False, handled=False, message=reply))
    with pytest.raises(UserError, match=cause):
        send(mail.port, user="a", password="hush")
    assert len(waits) == tries_again


class Tokens(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked = (form["grant_type"], form["scope"], form["client_secret"])
        is_right = asked == ("client_credentials", "https://outlook.office365.com/.default", "hush")
        token = {"token_type": "Bearer", "access_token": TOKEN}
        self.send_response(200 if is_right else 401)
        self.end_headers()
        self.wfile.write(json.dumps(token if is_right else {"error": "invalid_client"}).encode())


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_token_signs_in_where_passwords_cannot(secure_server, waits):
    mail = secure_server(auth_required=True, auth_exclude_mechanism=["LOGIN", "PLAIN"])
    with HTTPServer(("127.0.0.1", 0), Tokens) as tokens:
        threading.Thread(target=tokens.serve_forever, args=[0.02], daemon=True).start()
        oauth = {
            "token_url": f"http://127.0.0.1:{tokens.server_port}/token",
            "client_id": "a",
            "client_secret": "hush",
        }
        try:
            assert send(mail.port, oauth=oauth) == 0
            for cause, given in {
                "client_secret is wrong or has expired": {"oauth": oauth | {"client_secret": "old"}},
                "refused the token": {"oauth": oauth, "user": "other@example.org"},
                "with a password": {"user": "a", "password": "hush"},
                "without encryption or a sign-in": {},
            }.items():
                with pytest.raises(UserError, match=cause):
                    send(mail.port, **given)
        finally:
            tokens.shutdown()
    assert (len(mail.messages), waits) == (1, [])


def test_downloads_trust_the_systems_authorities(product, certificate, monkeypatch, request):
    request.addfinalizer(trusted_certificates.cache_clear)
    server, downloader = StandIn(), Downloader(product.settings, print)
    server.socket = certificate[1].wrap_socket(server.socket, server_side=True)
    server.files["/a"], address = b"data", f"https://127.0.0.1:{server.server_port}/a"
    with server.running():
        with pytest.raises(UserError, match="no certificate that this machine trusts"):
            downloader.file(address)
        trusted_certificates.cache_clear()
        monkeypatch.setattr(
            ssl.SSLContext, "load_default_certs", lambda self: self.load_verify_locations(certificate[0])
        )
        assert downloader.file(address) == b"data"
