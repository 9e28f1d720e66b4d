import re
import shutil
import sys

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


@pytest.mark.skipif(not shutil.which("xgettext"), reason="gettext is not installed")
def test_the_catalogue_can_be_extracted(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "tests", "__pycache__"))
    (copy / "locale").mkdir(exist_ok=True)
    extracted = run("makemessages", "-l", "de", command=[sys.executable, "-m", "django"], cwd=copy)
    assert (extracted.returncode, "warning" in extracted.stdout) == (0, False), extracted
    catalogue = (copy / "locale/de/LC_MESSAGES/django.po").read_text(encoding="utf-8")
    for text in ("Median of the results", "Submit results", "End of report"):
        assert f'msgid "{text}"' in catalogue
