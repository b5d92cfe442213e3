"""Uses the whole of the product in the current folder, on each home that is named on standard input.

The product is imported afresh each time, and its libraries only once.
"""

import importlib
import sys
from pathlib import Path


def offered(home):
    from app.exports.export import exports
    from app.web.pages import pages
    from app.worker.jobs import every_handler
    from tests.app.web.access.readers import Installation
    from tests.product import Product

    assert Path(sys.modules["app"].__file__).is_relative_to(Path.cwd())
    product = Product(home)
    product.publish(*home.glob("*.csv"))
    product.run("export", "summary", "--state", "DE")
    product.run("report", "--state", "DE", "--out", home / "report.html")
    for settings in ({}, {"suppress_below": 5}):
        browser = Installation(product).browser(**settings)
        assert all(browser.page(path) for path in pages())
    return [*pages(), *exports(), *(each.kind for each in every_handler())]


if __name__ == "__main__":
    for line in sys.stdin:
        for name in [name for name in sys.modules if name.partition(".")[0] in ("app", "tests")]:
            del sys.modules[name]
        importlib.invalidate_caches()
        print(*offered(Path(line.strip())), flush=True)
