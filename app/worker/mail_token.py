"""A token for the mail server, by OAuth's client credentials grant."""

import re

import httpx

from app.errors import UserError
from app.feeds.download import PassingFault, web_client
from app.settings.unattended import MailOAuth

_ADVICE = {
    "invalid_client": "client_secret is wrong or has expired",
    "unauthorized_client": "client_id is not known there, or may not sign in this way",
    "invalid_scope": "scope is wrong",
}


def access_token(oauth: MailOAuth, timeout: float) -> str:
    host = httpx.URL(oauth.token_url).host
    form = {
        "grant_type": "client_credentials",
        "client_id": oauth.client_id,
        "client_secret": oauth.client_secret.get_secret_value(),
        "scope": oauth.scope,
    }
    try:
        with web_client(host, timeout) as client:
            response = client.post(oauth.token_url, data=form)
    except httpx.HTTPError as error:
        raise PassingFault(f"{host} cannot be reached for a mail token ({type(error).__name__}).") from None
    refusal = f"{host} gave no mail token (status {response.status_code})"
    if response.is_server_error or response.status_code == httpx.codes.TOO_MANY_REQUESTS:
        raise PassingFault(f"{refusal}.")
    try:
        reply = dict(response.json())
    except (ValueError, TypeError):
        reply = {}
    if response.is_success and re.fullmatch(r"[!-~]+", token := str(reply.get("access_token") or "")):
        return token
    advice = _ADVICE.get(str(reply.get("error")), "token_url may be wrong")
    raise UserError(f"{refusal}. Under [email.oauth], {advice}.")
