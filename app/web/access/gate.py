"""What every request passes through. A route is closed to a reader unless something here opens it."""

from collections.abc import Callable
from typing import Literal, TypeVar
from urllib.parse import urlencode, urlsplit

from flask import current_app, g, redirect, request
from werkzeug import Response
from werkzeug.exceptions import BadRequest, Forbidden, Unauthorized

from app.settings import Settings
from app.store.accounts import account_of, has_accounts
from app.store.database import Store
from app.web.access import local
from app.web.access.changing import SAFE_METHODS, require_analyst
from app.web.access.cookies import session_key
from app.web.access.local import is_loopback
from app.web.access.reader import STRANGER, Reader, may_change
from app.web.mount import link_to

Route = TypeVar("Route", bound=Callable[..., object])
Audience = Literal["anyone", "signing in", "public", "staff"]
"""`anyone` is not even identified. A route for the `public` must take its figures from `current_site()`.
One for `staff`, the default, is open to the public too unless small counts are suppressed."""

SIGN_IN_PATH, ACCOUNT_PATH = "/sign-in", "/account"
CALLBACK_PATH = "/_dash-update-component"
PAGE_RULES = ("/", "/<path:path>")
_FRAMEWORK: dict[str, Audience] = {
    "/assets/<path:filename>": "anyone",
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>": "anyone",
    "/_favicon.ico": "anyone",
    **dict.fromkeys(
        (*PAGE_RULES, "/_dash-layout", "/_dash-dependencies", CALLBACK_PATH, "/shapes.json"), "public"
    ),
}
MEGABYTE = 1_000_000
_MOST_REQUEST_BYTES = 2 * MEGABYTE
_LONGEST_ORIGIN = 100


def open_to(audience: Audience) -> Callable[[Route], Route]:
    def mark(route: Route) -> Route:
        vars(route)["audience"] = audience
        return route

    return mark


class Gate:
    def __init__(self, settings: Settings, store: Store, exposed: bool, key: str = "") -> None:
        """`exposed`: the server listens beyond loopback. `key`: what a local user needs to change things."""
        self.settings, self.store, self.exposed, self.key = settings, store, exposed, key

    def admit(self) -> Response | None:
        request.max_content_length = _MOST_REQUEST_BYTES
        audience = _audience()
        if audience == "anyone" and request.method in SAFE_METHODS:
            return None
        self._check_host()
        self._check_origin()
        reader = g.reader = self._identify()
        if reader.role == "local" and request.path == "/" and local.KEY_PARAMETER in request.args:
            return local.take_key(self.key)
        if audience == "signing in":
            return None
        is_kept_out = reader.role == "public" and self.settings.suppress_below and audience == "staff"
        if reader == STRANGER or is_kept_out:
            return _ask_to_sign_in()
        if may_change():
            # A file travels in base 64.
            request.max_content_length += self.settings.upload_megabytes * MEGABYTE * 4 // 3
        if request.method not in SAFE_METHODS and request.path != CALLBACK_PATH:
            require_analyst()
        return None

    def _check_host(self) -> None:
        """Another site can point its own name at this machine, and would then count as the same origin."""
        host, allowed = local.host_name(), self.settings.allowed_hosts
        is_named = host in allowed or host == urlsplit(self.settings.public_url or "").hostname
        if not (host and (is_loopback(host) or is_named or (self.exposed and not allowed))):
            raise BadRequest(
                "This server does not answer to that name. Set public_url, or add the name to allowed_hosts."
            )

    def _check_origin(self) -> None:
        """Another site may link to a page here, and nothing more."""
        if request.method in SAFE_METHODS and request.headers.get("Sec-Fetch-Mode") == "navigate":
            return
        origin = request.origin
        if request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") or origin == "null":
            raise Forbidden("Requests from other sites' pages are refused.")
        if origin is not None and origin != self.settings.public_origin and not local.names_this_host(origin):
            raise Forbidden(
                f"This page is at {origin[:_LONGEST_ORIGIN]}, but the server knows itself as "
                f"{self.settings.public_url or request.host}. If a proxy stands in front of it, "
                "whoever runs the server must set public_url to the address that readers open."
            )

    def _identify(self) -> Reader:
        if request.authorization and request.authorization.type == "bearer":
            if account := account_of(self.store, request.authorization.token or "", "api"):
                return Reader("viewer", account.name)
            raise Unauthorized("That token is wrong or has ended. `statepulse users token` makes another.")
        if session_key() and (account := account_of(self.store, session_key(), "browser")):
            return Reader(account.role, account.name)
        if self.settings.public:
            return Reader("public")
        if has_local_user(self.settings, self.store, self.exposed) and local.seems_local():
            return Reader("local", lacks_key=bool(self.key) and not local.holds_key(self.key))
        return STRANGER


def has_local_user(settings: Settings, store: Store, exposed: bool) -> bool:
    """Whether someone at this machine gets in without an account."""
    is_shared = exposed or settings.public or settings.behind_proxy or settings.public_url
    return not (is_shared or has_accounts(store))


def _audience() -> Audience:
    if request.url_rule is None:
        return "public"  # there is no such route, as Flask will say
    marked = getattr(current_app.view_functions[request.url_rule.endpoint], "audience", "staff")
    return _FRAMEWORK.get(request.url_rule.rule) or marked  # type: ignore[return-value]


def _ask_to_sign_in() -> Response:
    if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        query = urlencode({"next": request.full_path.removesuffix("?")})
        return redirect(link_to(f"{SIGN_IN_PATH}?{query}"))
    raise Unauthorized("Sign in, or send a token from `statepulse users token`.")
