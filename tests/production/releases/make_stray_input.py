"""How 0.1.0-stray-input.zip was made. It runs only in a checkout of commit eadf36e:

    PTSCHEME_DATA_DIR=DIR PYTHONPATH=. python make_stray_input.py
    python -m ptscheme backup 0.1.0-stray-input.zip --data-dir DIR

DIR must have been migrated. Every NUL enters by a workbook, and every odd date by a page or the
API, as a user's would.
"""

import io
from contextlib import suppress

import xlsxwriter

from ptscheme import server


def workbook(*rows):
    """XlsxWriter writes a NUL as _x0000_."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def send(user, method, path, body):
    from django.test import Client

    from participants.tokens import create_token

    client = Client(headers={"Authorization": f"Bearer {create_token(actor=user, name='LIMS')}"})
    reply = getattr(client, method)(f"/api/v1/{path}", body, "application/json")
    assert reply.status_code < 300, reply.content


def collected(provider, code):
    trial = provider.plan(2, {}, code=code)
    send(trial.actor, "patch", f"rounds/{trial.round.pk}/", {"dispatch_date": "0001-01-01"})
    measurands = workbook(
        ("item", "measurand", "unit", "assigned", "sigma", "instruction", "categories", "answer"),
        ("A\0", "Le\0ad", "mg/kg", "10", "0.2", "Dry\0 it\x01 first"),
        ("A\0", "Germ\0", "", "", "", "", "fo\0und;absent", "fo\0und"),
    )
    trial.coordinator_tab("items").follow("Import measurands").preview(measurands).press("Import")
    results = workbook(
        ("lab", "measurand", "result", "method", "remarks", "date"),
        ("01", "Le\0ad", "10.1", "ICP\0-MS", "Late\0 parcel", "0001-01-01"),
        ("02", "Le\0ad", "11", "ICP-MS", "", "9999-12-31"),
        ("01", "Germ\0", "fo\0und", "Plate\0"),
        ("02", "Germ\0", "absent", "Plate"),
    )
    tab = trial.open().coordinator_tab("results").follow("Import results").preview(results)
    assert not tab.fill({"Reason": "Sent by e-mail"}).press("Import").problems
    return trial


def study(manager):
    from tests.validation.steps import approved, new_study

    tab = new_study(manager, "A new matrix")
    rows = [(day, 10 + n / 10) for day in ("Day\0 1", "Day 2", "Day\0") for n in range(3)]
    path = tab.path
    tab.open(f"{path}data/intermediate/").follow("Paste or upload")
    tab.preview(workbook(("series", "result"), *rows)).press("Import").open(path)
    for title in ("Trueness", "Limits", "Precision"):
        with suppress(AssertionError):  # it has data
            tab.follow(f"Mark as not applicable: {title}").fill({"Reason": "None"}).press("Save")
    assert not approved(tab, **{"Effective date": "0001-01-01", "Assessment": "Seen."}).problems


def main():
    server.open_installation(None)

    from django.test.utils import setup_test_environment

    from tests.support.cast import Provider

    setup_test_environment()
    provider = Provider()
    trial = collected(provider, "PUBLISHED").publish()
    collected(provider, "X" * 40).publish()  # too long a name for a job in PostgreSQL
    collected(provider, "OPEN")
    study(trial.manager(0))


if __name__ == "__main__":
    main()
