"""Every refusal in the source is named by a ``refused(...)`` in the tests of the same folder."""

import ast
import re
import tomllib

import pytest
from django.core import mail

from participants.models import Laboratory
from records import files
from records.mail import queue_mail
from records.refusal import Refusal
from tests.support.data import ROOT
from tests.support.refusals import refused

# Their sentence is written elsewhere: in a list of obstacles, in ptcore or in the class.
PASSED_ON = {
    *("open_round", "publish", "close", "approve"),
    *("as_row", "rows_of", "save_series", "save_draft"),
    *("check_layer", "check_other_units", "naming", "_import"),
}
# ptcore refuses nothing, but it has a study's obstacles to approval.
TESTED_IN = {"ptcore/studies": "validation"}


def _name(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def _nodes(tree, kind):
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def _calls(tree, names):
    return [call for call in _nodes(tree, ast.Call) if _name(call.func) in names]


def _sentences(*trees):
    texts = (node.value for tree in trees for node in _nodes(tree, ast.Constant))
    return {text for text in texts if isinstance(text, str) and text.endswith((".", "?"))}


def _translated(tree):
    return _sentences(*_calls(tree, {"_", "gettext", "ngettext"}))


def kinds_of_refusal(modules):
    classes = [each for module in modules for each in _nodes(module, ast.ClassDef)]
    kinds = {"Refusal"}
    while new := {each.name for each in classes if kinds & {*map(_name, each.bases)}} - kinds:
        kinds |= new
    return kinds


def refusals_in(module, kinds):
    """Their sentences. For one that has none, what is wrong with it."""
    found = set()
    for each in _nodes(module, ast.ClassDef):
        found |= _translated(each) if each.name in kinds else set()
    for function in _nodes(module, ast.FunctionDef):
        if function.name.startswith("obstacle"):
            found |= _translated(function)
        for call in _calls(function, kinds):
            used = {name.id for each in call.args[:1] for name in _nodes(each, ast.Name)}
            assigned = (a for a in _nodes(function, ast.Assign) if _name(a.targets[0]) in used)
            sentences = _sentences(*call.args[:1], *assigned)
            if not sentences and function.name not in PASSED_ON:
                sentences = {f"{function.name} passes on a sentence: test it, and list it above."}
            found |= sentences
    return found


def words_in(module):
    given = (call.args[0] for call in _calls(module, {"refused"}))
    return {each.value for each in given if isinstance(each, ast.Constant)}


def unnamed(sentences, given):
    """Words are a part of one sentence and of no other, or all of it with its blanks filled."""
    named = set()
    for words in given:
        fitting = {
            each
            for each in sentences
            if words in each
            or re.fullmatch(".+".join(map(re.escape, re.split(r"%\(\w+\)s", each))), words)
        }
        named |= fitting if len(fitting) == 1 else set()
    return sentences - named


def _parsed(paths):
    return {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}


def _source_that_mentions(*names):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    packages = project["tool"]["importlinter"]["root_packages"]
    paths = (path for package in packages for path in (ROOT / package).rglob("*.py"))
    pattern = re.compile("|".join(names).encode())
    return _parsed(path for path in paths if pattern.search(path.read_bytes()))


def test_every_refusal_is_named_by_a_test():
    kinds = kinds_of_refusal(_source_that_mentions("Refusal").values())
    source = _source_that_mentions("obstacle", *kinds)
    kinds, by_folder = kinds_of_refusal(source.values()), {}
    for path, module in source.items():
        folder = path.parent.relative_to(ROOT).as_posix()
        by_folder.setdefault(TESTED_IN.get(folder, folder), set()).update(
            refusals_in(module, kinds)
        )
    assert sum(map(len, by_folder.values())) > 100
    lacking = {}
    for folder, sentences in by_folder.items():
        tests = _parsed((ROOT / "tests" / folder).glob("test_refusals*.py")).values()
        if found := unnamed(sentences, set().union(*map(words_in, tests))):
            lacking[f"tests/{folder}"] = found
    assert lacking == {}


@pytest.mark.parametrize(
    "source",
    [
        'def act(): raise Refusal(_("It is too late."), "day")',
        'def act(): message = _("It is too late."); raise refusal.Refusal(message % {})',
        'class Late(Refusal): pass\ndef act(): raise Late("It is too late.")',
        'class Late(Refusal): message = _("It is too late.")',
        'def obstacles(): return [_("It is too late.")]',
    ],
)
def test_a_new_refusal_is_found_however_it_is_written(source):
    module = ast.parse(source)
    assert refusals_in(module, kinds_of_refusal([module])) == {"It is too late."}


def test_a_refusal_with_a_sentence_from_elsewhere_is_not_overlooked():
    assert refusals_in(ast.parse("def act(): raise Refusal(LATE)"), {"Refusal"})


def test_words_that_fit_two_sentences_name_neither():
    late, early = "It is too late.", "It is too early for %(name)s."
    assert unnamed({late, early}, {"It is too"}) == {late, early}
    assert unnamed({late, early}, {"too late"}) == {early}
    assert unnamed({late, early}, {"It is too early for Lead."}) == {late}


@pytest.mark.parametrize(
    ("change", "noticed"),
    [
        (lambda: Laboratory.objects.update(phone="1"), "participants_laboratory"),
        (lambda: queue_mail("a@lab.test", "invitation", {}), "records_job, records_mail"),
        (lambda: mail.send_mail("Subject", "Body", None, ["a@lab.test"]), "sent mail"),
        (lambda: files.store(b"content", "text/plain"), "stored files"),
    ],
)
def test_a_change_before_a_refusal_is_noticed(provider, change, noticed):
    provider.register(1)
    with pytest.raises(AssertionError, match=noticed), refused("No"):
        change()
        raise Refusal("No.")


@pytest.mark.parametrize("refusal", [Refusal("Never."), Refusal("No.", "name")])
def test_another_refusal_will_not_do(db, refusal):
    with pytest.raises(AssertionError), refused("No"):
        raise refusal
