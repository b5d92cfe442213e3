import json
import logging

import sqlalchemy as sa

from app.exports.export import exports
from app.exports.formats import WRITERS
from app.web.logs import JsonFormatter
from tests.made_up import KENT

TABLES = "/api/v1/tables"


def test_the_api_gives_what_the_command_does_and_the_page_links_to_it(open_site):
    browser = open_site.browser()
    for table in ("trajectory", "summary"):
        for suffix in ("csv", "json"):
            exported = open_site.product.run("export", table, "--state", "DE", "--format", suffix)
            assert browser.get(f"{TABLES}/{table}.{suffix}?state=DE").text == exported
    assert f"{TABLES}/trajectory.xlsx?state=DE&disease=covid19&measure=cases" in browser.page("/data")
    rows = browser.get(f"{TABLES}/trajectory.json?state=10&area={KENT}&since=2020-04-01&date=2020-04-02").json
    assert [(row["area"], row["date"], row["new_count"]) for row in rows] == [
        (KENT, "2020-04-01", 62),
        (KENT, "2020-04-02", 64),
    ]
    assert browser.get("/api/v1/states").json == [
        {"area": "10", "state": "DE", "name": "Delaware", "refresh": 1}
    ]


def test_a_wrong_request_is_refused_and_never_answered_with_something_else(open_site):
    browser = open_site.browser()
    wrong = ["", "state=", "state=XX", "state=DE&state=GA"]
    wrong += [
        f"state=DE&{each}" for each in ("disease=flu", "date=soon", "since=0001-01-01", "mesure=deaths")
    ]
    absent = ["state=GA", *(f"state=DE&{each}" for each in ("measure=deaths", "area=13121", "disease=rsv"))]
    for queries, status in ((wrong, 400), (absent, 404)):
        for query in queries:
            response = browser.get(f"{TABLES}/trajectory.json?{query}")
            assert (response.status_code, list(response.json)) == (status, ["error"]), query
    for path in (
        "/api/v1",
        "/api/v1/other",
        f"{TABLES}/other.csv?state=DE",
        f"{TABLES}/summary.pdf?state=DE",
    ):
        assert browser.get(path).status_code == 404
    assert browser.post(f"{TABLES}/summary.csv?state=DE").status_code == 405


def test_an_unknown_parameter_is_told_from_a_repeated_one(open_site):
    browser, table = open_site.browser(), f"{TABLES}/summary.json?state=DE"
    unknown, _, known = browser.get(f"{table}&x=1").json["error"].partition(" The parameters are ")
    assert unknown == "The parameter 'x' is unknown."
    assert set(known.removesuffix(".").split(", ")) == {
        "state",
        "disease",
        "measure",
        "area",
        "since",
        "date",
    }
    assert (
        browser.get(f"{table}&area=10&area=10001").json["error"] == "Give 'area' one value, or leave it out."
    )
    assert browser.get("/api/v1/states?state=DE").json["error"].endswith("This route takes none.")


def test_the_description_covers_every_table_and_format(open_site):
    browser = open_site.browser()
    paths = browser.get("/api/v1/openapi.json").json["paths"]
    assert set(paths) == {"/states", *(f"/tables/{name}.{{format}}" for name in exports())}
    summary = paths["/tables/summary.{format}"]["get"]
    served = {browser.get(f"{TABLES}/summary.{suffix}?state=DE").mimetype for suffix in WRITERS}
    assert served == set(summary["responses"]["200"]["content"])


def test_health_needs_no_account_and_readiness_notices_a_newer_store(site):
    probe = site.browser(public=True, suppress_below=5)
    assert [
        probe.get(path, headers={"Host": "192.0.2.9"}).status_code for path in ("/healthz", "/readyz")
    ] == [200, 200]
    with site.product.store.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    assert [probe.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert "sqlite" not in probe.get("/readyz").text


def test_a_request_is_logged_as_one_line_of_json_without_its_query(site, caplog):
    browser = site.browser("vic")
    caplog.handler.setFormatter(JsonFormatter())
    with caplog.at_level(logging.INFO, "app.requests"):
        response = browser.get("/api/v1/a%0Ab?secret=1")
    [entry] = map(json.loads, caplog.text.splitlines())
    assert (entry["user"], entry["status"], entry["request_id"]) == (
        "vic",
        404,
        response.headers["X-Request-ID"],
    )
    assert "secret" not in caplog.text
