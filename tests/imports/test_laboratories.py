from participants.models import Invitation, Laboratory, Upload, User
from records.models import AuditEntry
from tests.support.pages import Tab

TABLE = (
    "Laboratuvar Adı;Adres;E-posta\nIşık Gıda;İzmir;A@lab.test\nMill;Leeds;a@lab.test\nmill;York;\n"
)


def preview(provider, table):
    tab = Tab(provider.coordinator).open("/").follow("Laboratories").follow("Import from a file")
    return tab.preview(table)


def test_addresses_that_differ_in_case_become_one_account(provider):
    tab = preview(provider, TABLE).tick("Invite each").press("Update the preview").press("Import")
    ((email, link),) = tab.table("main")
    Tab().join(link, "Manager")
    assert (email, User.objects.exclude(laboratory=None).get().email) == ("a@lab.test",) * 2
    assert not Upload.objects.exists()


def test_a_row_reported_as_skipped_changes_nothing(provider):
    tab = preview(provider, TABLE)
    assert tab.table("#changes")[2][:3] == ["4", "mill", "Skipped"]
    assert not Laboratory.objects.exists()
    tab.press("Import")
    assert [*Laboratory.objects.values_list("name", "address")] == [
        ("Işık Gıda", "İzmir"),
        ("Mill", "Leeds"),
    ]


def test_importing_twice_changes_nothing(provider):
    preview(provider, TABLE).tick("Invite each").press("Update").press("Import")
    entries = AuditEntry.objects.count()
    tab = preview(provider, TABLE).tick("Invite each").press("Update")
    assert "This file changes nothing" in tab.text
    assert "Import" not in tab.buttons
    assert (AuditEntry.objects.count(), Invitation.objects.count()) == (entries, 1)


def test_a_registered_laboratory_is_updated_and_empty_cells_change_nothing(provider):
    provider.register(1)
    tab = preview(provider, "name,address,phone\nALDER laboratory,,0123\n")
    assert tab.table("#changes") == [["2", "Alder Laboratory", "Changed", "", "0123"]]
    tab.press("Import")
    assert [*Laboratory.objects.values_list("address", "phone")] == [("Alder Street", "0123")]


def test_every_problem_is_listed_and_nothing_is_imported(provider):
    tab = preview(provider, "name,email\nGood,\n,x@lab.test\nBad,not an address\n")
    assert [row[:2] for row in tab.table("#problems")] == [["3", "name"], ["4", "email"]]
    tab.page.select_one(".sticky button")["name"] = "import"  # as a hand-made request would
    tab.press("Update")
    assert not Laboratory.objects.exists()


def test_the_meaning_of_a_column_can_be_changed(provider):
    tab = preview(provider, "name,Wo\nMill,Leeds\n")
    assert "Columns not used: Wo" in tab.text
    assert "the preview has changed" in tab.fill({"B · Wo": "Address"}).press("Import").problems[0]
    tab.press("Import")
    assert Laboratory.objects.get().address == "Leeds"


def test_an_upload_is_for_its_uploader_alone(provider):
    address = preview(provider, TABLE).response.wsgi_request.get_full_path()
    other = User.objects.create(email="second@pt.test", name="Second", role="coordinator")
    assert "Işık" not in Tab(other).open(address).text
