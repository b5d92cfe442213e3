"""Settings for who may read and change what."""

import re
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, Field, HttpUrl, StringConstraints

HostName = Annotated[
    str, StringConstraints(to_lower=True, pattern=r"^([\w.-]+|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:]*)$")
]


def _as_browsers_write_it(text: str) -> str:
    """In lower case up to the path, with no default port and no final slash."""
    try:
        url = urlsplit(str(HttpUrl(text)))
    except ValueError:
        raise ValueError("give a whole address, such as https://health.example/pulse") from None
    if "@" in url.netloc or url.query or url.fragment or not re.fullmatch(r"(/[\w.~-]+)*/?", url.path):
        raise ValueError("give only a scheme, a host, a port and a path of letters, digits and . _ ~ -")
    return url.geturl().rstrip("/")


class AccessSettings(BaseModel):
    public: bool = False
    """Lets anyone who can reach the server read it without signing in."""
    suppress_below: int | None = Field(default=None, ge=2)
    """Counts above zero and below this are withheld from public readers, with what would reveal them."""
    public_url: Annotated[str, AfterValidator(_as_browsers_write_it)] | None = None
    """The address that readers open, when a reverse proxy stands in front. It may have a path."""
    allowed_hosts: list[HostName] = []
    """The names by which readers reach the server, without scheme or port."""
    behind_proxy: bool = False
    """Believe the X-Forwarded-For, -Proto and -Host headers of one reverse proxy."""
    session_hours: float = Field(default=12, gt=0, le=24 * 30)
    upload_megabytes: int = Field(default=100, ge=1, le=350)
    log_format: Literal["text", "json"] = "text"
    """With `json`, each request is logged too."""
