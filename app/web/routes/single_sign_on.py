"""Signing in through the department's provider. These routes exist only with the setting `sso`."""

import logging
import secrets
from urllib.parse import quote, unquote

from flask import Blueprint, redirect, request
from werkzeug import Response

from app.store import accounts
from app.web.access.cookies import set_cookie
from app.web.access.gate import SIGN_IN_PATH, open_to
from app.web.access.provider import Attempt, Person, ProviderFailed
from app.web.routes.account import account_page, own_link, signed_in, store_for
from app.web.site import current_site

routes = Blueprint("single_sign_on", __name__)
RETURN_PATH = f"{SIGN_IN_PATH}/sso/return"
_COOKIE = "statepulse_sign_on"
_LONGEST_NEXT = 2000
"""Or the cookie would not fit."""
_LONGEST_QUOTE = 300
_DECLINED = "The sign-in service did not sign you in."
_NOT_BEGUN = "This sign-in was begun in another tab or at another address, or is over. Try again."


@routes.get(f"{SIGN_IN_PATH}/sso")
@open_to("signing in")
def begin() -> Response:
    secret, wanted = secrets.token_urlsafe(32), quote(request.args.get("next", ""))
    try:
        response = redirect(_attempt(secret).provider_url(), 303)
    except ProviderFailed as error:
        return account_page(502, problem=str(error))
    set_cookie(response, _COOKIE, f"{secret}:{wanted if len(wanted) <= _LONGEST_NEXT else ''}")
    return response


@routes.get(RETURN_PATH)
@open_to("signing in")
def finish() -> Response:
    secret, _, wanted = request.cookies.get(_COOKIE, "").partition(":")
    attempt = _attempt(secret)
    if not attempt.has_state(request.args.get("state", "")):
        # Anyone could have written this address, so none of its words are shown.
        problem = _DECLINED if "error" in request.args else _NOT_BEGUN
        return account_page(400, problem=problem)
    response = _answer(attempt, unquote(wanted))
    set_cookie(response, _COOKIE, "")
    return response


def _answer(attempt: Attempt, wanted: str) -> Response:
    if "code" not in request.args:
        said = request.args.get("error_description") or request.args.get("error") or "no reason"
        problem = f"{_DECLINED} It said: {said[:_LONGEST_QUOTE]}"
        return account_page(403, problem=problem, wanted=wanted)
    try:
        person = attempt.person(request.args["code"])
    except ProviderFailed as error:
        return account_page(502, problem=str(error), wanted=wanted)
    role, known = person.role(attempt.sso), accounts.external_account(store_for(""), person.identity)
    if role is None:
        if known:
            action = "Removed an account that left its groups"
            accounts.remove_account(store_for(known.name, action, known.name), known.name)
        return account_page(403, problem=_why_not(person, attempt.sso.groups_claim), wanted=wanted)
    name = known.name if known else accounts.free_name(store_for(""), person.name, person.identity)
    if known is None or known.role != role:
        store = store_for(name, "Changed a role" if known else "Added an account", f"{name}, {role}")
        accounts.keep_external_account(store, name, role, person.identity)
    return signed_in(name, redirect(own_link(wanted), 303))


def _why_not(person: Person, claim: str) -> str:
    if person.groups is None:
        cause = f"the sign-in service named none of your groups (the claim “{claim}”)"
    else:
        cause = "you are in no group that may use StatePulse"
    logging.getLogger(__name__).warning("Single sign-on refused %r: %s.", person.name, cause)
    return f"You are known as {person.name[:_LONGEST_QUOTE]}, but {cause}. Ask whoever runs this server."


def _attempt(secret: str) -> Attempt:
    settings = current_site().settings
    assert settings.sso
    return Attempt(settings.sso, f"{settings.public_url}{RETURN_PATH}", secret)
