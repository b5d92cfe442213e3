"""Signing in and out, and changing one's password. These are plain forms, so that password managers work."""

import logging
import re
from datetime import timedelta
from typing import Any

from flask import Blueprint, make_response, redirect, render_template, request
from werkzeug import Response

from app.blocks.palette import css_variables
from app.errors import UserError
from app.resources import ASSETS
from app.store import accounts
from app.store.database import Store, StoreError
from app.web.access import cookies
from app.web.access.changing import browser_author
from app.web.access.gate import ACCOUNT_PATH, SIGN_IN_PATH, open_to
from app.web.access.reader import current_reader
from app.web.mount import link_to
from app.web.site import current_site

routes = Blueprint("account", __name__, template_folder=ASSETS / "account")
_OWN_PATH = re.compile(r"/(?!/)[^\\\x00-\x20\x7f]*")


class _WrongPassword(UserError):
    pass


@routes.get(SIGN_IN_PATH)
@routes.get(ACCOUNT_PATH)
@open_to("signing in")
def form() -> Response:
    return account_page()


@routes.post(SIGN_IN_PATH)
@open_to("signing in")
def sign_in() -> Response:
    cookies.require_csrf_token()
    name = accounts.account_name(request.form.get("name", ""))
    try:
        _check_password(name, "The name or the password is wrong.")
    except (_WrongPassword, accounts.Throttled) as error:
        return _refused(error)
    return signed_in(name, redirect(own_link(request.args.get("next", "")), 303))


@routes.post("/sign-out")
@open_to("signing in")
def sign_out() -> Response:
    cookies.require_csrf_token()
    if name := current_reader().name:
        accounts.end_session(store_for(name, "Signed out"), cookies.session_key())
    response = redirect(link_to("/"), 303)
    cookies.set_cookie(response, cookies.SESSION_COOKIE, "")
    return response


@routes.post(ACCOUNT_PATH)
@open_to("signing in")
def change_password() -> Response:
    cookies.require_csrf_token()
    name, new = current_reader().name, request.form.get("new", "")
    if not name:
        return redirect(link_to(SIGN_IN_PATH), 303)
    try:
        if new != request.form.get("again"):
            raise UserError("The two new passwords differ.")
        _check_password(name, "The present password is wrong.")
        accounts.set_password(store_for(name, "Changed a password", name), name, new)
    except StoreError:
        raise
    except UserError as error:
        return _refused(error)
    return signed_in(name, redirect(link_to(f"{ACCOUNT_PATH}?changed"), 303))


def own_link(wanted: str) -> str:
    return link_to(wanted if _OWN_PATH.fullmatch(wanted) else "/")


def store_for(who: str, action: str = "", subject: str = "") -> Store:
    """Anyone may make these writes, unlike all others."""
    author = browser_author(who, action, subject)
    return current_site().store.unchecked().written_by(lambda: author)


def _check_password(name: str, if_wrong: str) -> None:
    password, address = request.form.get("password", ""), request.remote_addr or ""
    if not accounts.is_right_password(store_for(name), name, password, address):
        logging.getLogger(__name__).warning("A sign-in from %r failed.", address)
        raise _WrongPassword(if_wrong)


def signed_in(name: str, response: Response) -> Response:
    length = timedelta(hours=current_site().settings.session_hours)
    cookies.set_cookie(
        response,
        cookies.SESSION_COOKIE,
        accounts.start_session(store_for(name, "Signed in"), name, "browser", length),
    )
    return response


def _refused(error: UserError) -> Response:
    return account_page(429 if isinstance(error, accounts.Throttled) else 400, problem=str(error))


def account_page(status: int = 200, wanted: str = "", **said: Any) -> Response:
    """`wanted`: where to go after signing in."""
    site = current_site()
    with_password = [
        each.name for each in accounts.list_accounts(site.store.unchecked()) if not each.is_external
    ]
    page = render_template(
        "account.html",
        reader=current_reader(),
        root=link_to(""),
        wanted=wanted or request.args.get("next"),
        has_sso=site.settings.sso is not None,
        takes_passwords=bool(with_password),
        has_password=current_reader().name in with_password,
        is_shared=site.settings.public or site.settings.behind_proxy or site.settings.public_url,
        colours=css_variables(),
        csrf={"name": cookies.CSRF_COOKIE, "value": cookies.csrf_token()},
        shortest=accounts.PASSWORD_LENGTHS[0],
        **said,
    )
    return make_response(page, status)
