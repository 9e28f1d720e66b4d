import re
import shutil
import sys

import polib
import pytest
from bs4 import BeautifulSoup

from tests.support.data import ROOT
from tests.support.processes import run

UNIVERSAL = {"ptscheme", "PDF", "API", "SVG", "PNG"}
_TRANSLATED = re.compile(r"{% blocktranslate.*?{% endblocktranslate %}", re.DOTALL)
_TEMPLATE_CODE = re.compile(r"{%.*?%}|{{.*?}}|{#.*?#}", re.DOTALL)


def unmarked_words(source):
    page = BeautifulSoup(
        f"<i>{_TEMPLATE_CODE.sub(' ', _TRANSLATED.sub('', source))}", "html.parser"
    )
    names = ("alt", "title", "placeholder", "aria-label", "data-label")
    texts = [page.get_text(" "), *(tag.get(name, "") for tag in page.find_all() for name in names)]
    return set(re.findall(r"[A-Za-z]{3,}", " ".join(texts))) - UNIVERSAL


def test_no_template_has_words_outside_the_catalogue():
    assert unmarked_words('<a title="Hint">{% translate "Yes" %} Stray</a>') == {"Hint", "Stray"}
    # Blocks that give a CSS class, not text.
    sources = {
        path.name: re.sub(r"{% block width %}\w+", "", path.read_text(encoding="utf-8"))
        for path in (ROOT / "templates").rglob("*.*")
    }
    assert {name: found for name, text in sources.items() if (found := unmarked_words(text))} == {}


def catalogue(root):
    return polib.pofile(str(root / "locale/tr/LC_MESSAGES/django.po"))


@pytest.mark.skipif(not shutil.which("xgettext"), reason="gettext is not installed")
def test_every_message_in_the_source_is_translated(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "tests", "__pycache__"))
    updated = run(copy / "tools/update_catalogue.py", command=[sys.executable])
    assert updated.returncode == 0, updated
    assert "warning" not in updated.stdout, updated
    assert catalogue(copy).find("Submit results")
    assert [entry.msgid for entry in catalogue(copy) if not entry.translated()] == []


def test_the_compiled_catalogue_is_up_to_date():
    def texts(entries):
        return {(e.msgctxt, e.msgid): (e.msgstr or e.msgstr_plural[1]) for e in entries}

    compiled = polib.mofile(str(ROOT / "locale/tr/LC_MESSAGES/django.mo"))
    assert texts(compiled) == texts(catalogue(ROOT))


def test_translations_keep_their_placeholders():
    def placeholders(text):
        return set(re.findall(r"%\(\w+\)s|</?code>", text))

    entries = [(entry.msgid, entry.msgstr) for entry in catalogue(ROOT) if entry.msgstr]
    assert [each for each, turkish in entries if placeholders(each) != placeholders(turkish)] == []
