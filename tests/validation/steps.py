"""Steps through the pages of a study."""

from tests.support.pages import Tab

SIX = "9.9 10.1 10.0 10.2 9.8 10.05".split()


def new_study(user, purpose="A new analyst", tested_as=None, nature="Chemical:", **details):
    tab = Tab(user).open("/").follow("Method validation").follow("New study")
    details = {
        "Method": "SOP 7",
        "Measurand": "Lead",
        "Unit": "mg/kg",
        "Analysts": "Analyst A",
        **details,
    }
    tab.fill(details | {"Purpose": purpose}).tick(nature)
    return (tab.tick(tested_as) if tested_as else tab).press("Open the study")


def type_in(tab, column, texts):
    return tab.fill_cells({f"Row {n}, {column}": text for n, text in enumerate(texts, start=1)})


def with_repeatability(tab, texts=SIX):
    return type_in(tab.follow("Repeatability"), "Result", texts).press("Save and calculate")


def approved(tab, **details):
    return tab.follow("Approve the study").fill(details).press("Approve the study")


def with_nordtest(tab):
    tab.follow("Measurement uncertainty").follow("From proficiency testing")
    return tab.fill({"u(Rw)": "1"}).press("Save and")
