import io
import os
import subprocess
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from app.blocks import Band, Cell, Chart, Credit, Event, Line, Row, Table
from app.briefing.runs import run_notices
from app.errors import UserError
from app.feeds.socrata import DATA_SETS
from app.pipeline.schedule import awaited_by, keep_schedule, latest_runs
from app.report.formats import RENDERERS
from app.settings import WEEKDAYS
from app.store import jobs
from app.store.archive import list_reports, read_part
from app.store.loads import list_loads
from app.store.results import published_states
from app.store.schedule import start_keeping
from app.store.snapshot import Snapshot
from app.worker.handler import BeforeReport
from app.worker.loop import Worker
from tests.app.worker.feeds import admissions
from tests.app.worker.leases import let_leases_lapse
from tests.made_up import KENT, days, plain_counts, three_epidemics, usafacts
from tests.waiting import until

DELAWARE = 'state = "DE"\nreport_diseases = ["covid19"]\n'


@pytest.fixture(autouse=True)
def hooks(monkeypatch):
    """In place of the product's own, which would run simulations."""
    found = []
    monkeypatch.setattr("app.worker.run.declared", lambda *_: found)
    return found


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing is most of a run's time. This keeps only the words of the first chapter."""
    for suffix in RENDERERS:
        monkeypatch.setitem(RENDERERS, suffix, lambda document: repr(document.chapters[0]).encode())


def drop(product, name, content):
    (product.home / "inbox").mkdir(parents=True, exist_ok=True)
    file = product.write(f"inbox/{name}", content)
    os.utime(file, (0, 0))  # long since written
    return file


def email_to(server, *to):
    where = f'host = "127.0.0.1"\nport = {server.port}\nsecurity = "none"\n'
    return f'[email]\n{where}sender = "pulse@example.org"\nto = {list(to or ["epi@example.org"])}\n'


def alerts(product):
    return [notice.title for notice in run_notices(product.store, product.settings, datetime.now(UTC))]


def projection(work, view):
    x = days(3)
    layers = [Line("Median", x, np.array([1, np.nan, 3])), Band("Range", x, pd.Series([0, 1, 2]), [2, 3, 4])]
    chart = Chart("Projected beds", "Beds", [*layers, Event("Start", date(2020, 3, 2))], Credit("the model"))
    return [Row([chart, Table("Outcomes", ["Scenario"], [[Cell("None", tone="bad")]])])]


def test_a_report_is_made_sent_and_later_rebuilt_as_it_was(
    product, store, service, mail_server, hooks, tmp_path
):
    mail, cases = mail_server(), three_epidemics()
    service.tables["nhsn"] = admissions()
    service.files["/cases.csv"] = usafacts(cases | {"11001": cases[KENT]}).to_csv(index=False).encode()
    downloads = f'downloads.counts.url = "{service.url}/cases.csv"\nfetch = ["nssp", "counts"]\n'
    service.configure(
        f"{DELAWARE}fit_whole_history = true\nreport_days = ['monday']\n{downloads}{email_to(mail)}"
    )
    drop(product, "broken.csv", "date,area,new_cases\n2020-03-01,10001,many\n")
    drop(product, "ours.csv", plain_counts(cases, "new_deaths"))
    hooks += [BeforeReport("The projections", projection), BeforeReport("The forecast", lambda *_: 1 / 0)]

    ran = product.invoke("run", "--out", tmp_path)
    assert ran.exit_code == 3
    assert "broken.csv could not be loaded. Row 2: 'many'" in ran.stderr
    (report,), (message,) = list_reports(store), mail.messages
    (attached,) = message.iter_attachments()
    assert attached.get_filename() == "de-covid19-2020-04-29-report-1.pdf"
    assert (
        attached.get_content()
        == read_part(store, report, "pdf")
        == (tmp_path / attached.get_filename()).read_bytes()
    )
    assert message["Subject"].endswith("(3 problems)")
    assert report.headline in message.get_body().get_content()
    first_page = PdfReader(io.BytesIO(attached.get_content())).pages[0].extract_text()
    for named in (
        "NSSP weekly emergency visits could not",
        "broken.csv could not",
        "The forecast",
        "No recent data",
    ):
        assert named in " ".join(first_page.split())
    inbox = product.home / "inbox"
    assert {file.relative_to(inbox).parts[0] for file in inbox.rglob("*.csv")} == {"broken.csv", "loaded"}
    assert alerts(product) == ["The last report run had 3 problems"]

    service.configure(DELAWARE)
    product.run("withdraw", 1)
    product.publish(product.write("later.csv", plain_counts(three_epidemics(70))))
    published = published_states(store)
    assert "The same numbers" in product.run("archive", "rebuild", 1, "--out", tmp_path / "again.html")
    product.run("archive", "save", 1, "--out", tmp_path / "then.html")
    then = (tmp_path / "then.html").read_text(encoding="utf-8")
    assert (tmp_path / "again.html").read_text(encoding="utf-8") == then
    assert "Projected beds" in then
    assert "District of Columbia" in then
    assert published_states(store) == published


@pytest.fixture
def ready(product, undrawn):
    product.write("settings.toml", DELAWARE)
    drop(product, "ours.csv", plain_counts(three_epidemics()))


def test_a_revision_shows_in_the_comparison(product, ready):
    product.run("run")
    assert "None of the" in product.invoke("archive", "compare", 1).stderr
    revised = three_epidemics()
    revised[KENT][-1] += 100
    product.publish(drop(product, "ours.csv", plain_counts(revised)))
    changes = pd.read_csv(io.StringIO(product.run("archive", "compare", 1)), dtype=str)
    assert set(changes["area"]) == {"10", KENT}
    then = three_epidemics()[KENT][-14:].sum()
    assert [f"{then:,}", f"{then + 100:,}"] in changes.loc[
        changes["area"] == KENT, ["then", "now"]
    ].values.tolist()
    with pytest.raises(UserError, match="no report 2"):
        product.run("archive", "compare", 2)


def test_a_rebuild_that_gives_other_numbers_says_so(product, ready, monkeypatch, tmp_path):
    from app.pipeline import archive

    def changed_method(inputs):
        tables = compute_state(inputs)
        next(table for table in tables.values() if "spline" in table).loc[30, "spline"] += 0.5
        return tables

    product.run("run")
    compute_state = archive.compute_state
    monkeypatch.setattr(archive, "compute_state", changed_method)
    assert product.invoke("archive", "rebuild", 1, "--out", tmp_path / "a.pdf").exit_code == 1
    assert b"Not the same numbers" in (tmp_path / "a.pdf").read_bytes()


def test_a_failed_run_keeps_the_results_and_shows_until_a_good_one(product, store, ready, mail_server):
    mail = mail_server()
    start_keeping(store, datetime.now(UTC) - timedelta(days=30))
    product.run("run", "--if-due")
    assert product.run("run", "--if-due") == ""
    published = published_states(store)
    product.write("settings.toml", f"{DELAWARE}source_order = ['nobody']\n{email_to(mail)}")
    with pytest.raises(UserError, match=r"No report was made.*source_order"):
        product.run("run")
    assert (published_states(store), len(list_reports(store))) == (published, 1)
    assert alerts(product) == ["The last report run failed"]
    assert "report failed" in mail.messages[0]["Subject"]
    product.write("settings.toml", DELAWARE)
    product.run("withdraw", 1)
    drop(product, "ours.csv", plain_counts(three_epidemics(61)))
    product.run("run")
    assert alerts(product) == []
    assert [load.withdrawn_at is None for load in list_loads(store)] == [False, True]
    assert len(list((product.home / "inbox/loaded").rglob("ours.csv"))) == 2


def test_if_due_waits_on_a_new_store_and_does_not_repeat_a_run_by_command(product, store, ready):
    def report_day(days_ago):
        day = WEEKDAYS[(datetime.now(UTC) - timedelta(days=days_ago)).weekday()]
        product.write(
            "settings.toml", f"{DELAWARE}time_zone = 'UTC'\nreport_time = '00:00'\nreport_days = ['{day}']"
        )

    report_day(3)
    assert "No run is due until" in product.invoke("run", "--if-due").stderr
    assert product.invoke("run", "--if-due").output == ""
    assert latest_runs(store) == []
    report_day(0)
    product.run("run")
    product.run("run", "--if-due")
    assert len(list_reports(store)) == 1


def test_the_folder_for_copies_is_made_and_never_costs_the_report(product, store, ready, tmp_path):
    product.run("run", "--out", folder := tmp_path / "new" / "reports")
    assert sorted(file.suffix for file in folder.iterdir()) == [".html", ".pdf"]
    file = product.write("file", "")
    assert product.invoke("run", "--out", file).exit_code == 2
    ran = product.invoke("run", "--out", file / "reports")
    assert (ran.exit_code, len(list_reports(store))) == (3, 2)
    assert "in the archive, but could not all be copied" in ran.stderr


def test_a_refused_file_is_named_once(product, ready, service):
    service.files["/theirs.csv"] = b"date,area,new_cases\n2020-03-01,10001,many\n"
    service.configure(f"{DELAWARE}fetch = ['counts']\ndownloads.counts.url = '{service.url}/theirs.csv'")
    drop(product, "odd.csv", "colour,size\nred,1\n")
    fetched, loaded = product.invoke("run").stderr.splitlines()
    assert fetched.startswith("counts could not be fetched. Row 2: ")
    assert loaded.startswith("odd.csv could not be loaded. Its layout is not known.")


def test_scenarios_that_cannot_be_drawn_do_not_cost_the_report(product, store, ready, hooks):
    hooks.append(BeforeReport("The projections", lambda *_: [object()]))
    assert product.invoke("run").exit_code == 3
    assert b"scenarios for COVID-19 could not be drawn" in read_part(store, list_reports(store)[0], "pdf")


def test_a_file_still_being_written_waits_for_the_next_run(product, store, ready, monkeypatch):
    file = product.write("inbox/growing.csv", plain_counts(three_epidemics(), "new_deaths"))
    monkeypatch.setattr("app.pipeline.inbox.SETTLING_SECONDS", 10**6)
    monkeypatch.setattr("app.pipeline.inbox.sleep", lambda _: file.write_bytes(file.read_bytes() + b"\n"))
    assert "still being written" in product.invoke("run").stderr
    assert [load.file_name for load in list_loads(store)] == ["ours.csv"]


def test_files_that_cannot_leave_the_inbox_are_stored_once(product, store, ready):
    drop(product, "revised.csv", plain_counts({KENT: [9] * 60}))
    drop(product, "loaded", "a file where the folder should be")
    for _ in range(2):
        assert "still in the inbox" in product.invoke("run").stderr
    assert [load.file_name for load in list_loads(store)] == ["ours.csv", "revised.csv"]


def test_a_mapping_in_the_inbox_explains_its_line_lists_and_stays(product, store, ready):
    mapping = drop(product, "mapping.toml", "[columns]\nid = 'Ref'\nonset = 'Began'\ncounty = 'Home'")
    drop(product, "list.csv", "Ref,Began,Home\n1,2020-03-01,Kent\n2,2020-03-02,Kent\n")
    product.run("run")
    assert [load.layout for load in list_loads(store)] == ["Line list", "Plain counts"]
    assert mapping.exists()

    drop(product, "mapping.toml", "[colums]")
    waiting = drop(product, "list.csv", "Ref,Began,Home\n3,2020-03-03,Kent\n")
    said = product.invoke("run").stderr
    assert "list.csv could not be loaded. mapping.toml: 'colums' is not a key" in said
    assert waiting.exists()


def test_a_killed_run_is_shown_and_then_finished_by_another_worker(product, store, ready, service):
    service.tables["nhsn"], service.faults = admissions(), ["silent"]
    service.configure(f"{DELAWARE}fetch = ['nhsn']")
    with subprocess.Popen(product.command("run"), env=product.environment()) as process:
        until(lambda: service.requests)
        process.kill()
    let_leases_lapse(store, recover=False)
    assert alerts(product) == ["The last report run was cut off"]
    for _ in range(2):
        let_leases_lapse(store)
    run = Worker(product.settings, store).run_alone(latest_runs(store)[0])
    assert (run.status, run.attempts, len(list_reports(store)), alerts(product)) == ("done", 2, 1, [])


def test_a_run_stopped_while_emailing_archives_and_sends_once(
    product, store, ready, mail_server, monkeypatch
):
    def stop(*_):
        raise KeyboardInterrupt

    mail = mail_server()
    product.write("settings.toml", DELAWARE + email_to(mail, "epi@example.org", "gone@example.org"))
    with monkeypatch.context() as patched:
        patched.setattr("app.worker.run.send_mail", stop)
        product.invoke("run")
    (run,) = latest_runs(store)
    assert run.status in jobs.OPEN
    run = Worker(product.settings, store).run_alone(run)
    assert (len(list_reports(store)), len(mail.messages)) == (1, 1)
    assert run.result["problems"][0]["text"] == "The mail server refused 1 of the 2 recipients."


def test_a_late_release_is_awaited_and_brings_one_updated_report(
    product, store, undrawn, service, mail_server, waits
):
    def after(minutes):
        run = latest_runs(store)[0]
        time = run.submitted_at.replace(tzinfo=UTC) + timedelta(minutes=minutes)
        job = keep_schedule(store, product.settings, time)
        return job and Worker(product.settings, store).run_alone(job).kind

    mail, week = mail_server(), DATA_SETS["nhsn"].week_due(date.today())
    service.tables["nhsn"] = admissions(end=week - timedelta(weeks=1))
    no_run_soon = f"report_days = ['{WEEKDAYS[date.today().weekday() - 3]}']\n"
    service.configure(f"{DELAWARE}{no_run_soon}fetch = ['nhsn']\nfetch_attempts = 1\n{email_to(mail)}")
    product.run("run")
    assert list(published_states(store)) == ["10", "13"]
    assert awaited_by(latest_runs(store)[0]) == {"nhsn": week}
    assert "made without NHSN weekly hospital data" in mail.messages[0].get_body().get_content()
    assert b"A release is awaited" in read_part(store, list_reports(store)[0], "pdf")

    assert [after(29), after(31), after(32)] == [None, "look", None]
    service.tables["nhsn"], service.faults = admissions(7, week), ["none", "unavailable"]
    assert [after(61), len(mail.messages)] == ["look", 1]
    assert [after(91), after(200)] == ["run", None]
    assert [each.day for each in list_reports(store)] == [week, week - timedelta(weeks=1)]
    assert ["updated" in each["Subject"] for each in mail.messages] == [False, True]
    updated = read_part(store, list_reports(store)[0], "pdf")
    assert (b"Updated report" in updated, b"awaited" in updated) == (True, False)


def test_a_run_takes_its_own_counties_and_every_states_own_rows(product, store, undrawn, service):
    places = [("Delaware", "All"), ("Delaware", "Kent"), ("Georgia", "All"), ("Georgia", "Fulton")]
    service.tables["nssp"] = pd.DataFrame(places, columns=["geography", "county"]).assign(
        week_end="2025-01-04", percent_visits_covid="1.5"
    )
    service.configure(f"{DELAWARE}fetch = ['nssp']")
    product.invoke("run")
    known = Snapshot(store)
    areas = [
        known.observed(state, known.datasets(state)[0]).values.index.tolist() for state in known.states()
    ]
    assert areas == [["10", KENT], ["13"]]


def test_what_changed_is_since_the_last_archived_report(product, store, undrawn, tmp_path):
    def what_changed():
        product.run("run")
        return read_part(store, list_reports(store)[0], "pdf").decode().partition("What changed since ")[2]

    product.write("settings.toml", DELAWARE)
    drop(
        product,
        "ours.csv",
        plain_counts(dict.fromkeys(three_epidemics(), np.r_[20:420:20, 400:0:-10])),
    )
    assert not what_changed().startswith("the report of")
    # The same days, revised: no comparison within today's data could show this turn.
    drop(product, "ours.csv", plain_counts({county: np.arange(5, 305, 5) for county in three_epidemics()}))
    said = what_changed()
    assert said.startswith(f"the report of {date.today():%A}")
    assert "from “met” to “not met”" in said
    assert "No criterion, status or trend has changed" in what_changed()
    product.run("archive", "rebuild", 2, "--out", tmp_path / "again.pdf")
    assert (tmp_path / "again.pdf").read_bytes().decode().endswith(said)
