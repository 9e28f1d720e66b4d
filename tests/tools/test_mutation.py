"""How mutants are made. Trying them is too slow for the suite."""

import ast

import pytest

from tests.support.data import ROOT
from tools.mutation import switch
from tools.mutation.areas import AREAS, matching
from tools.mutation.faults import conditions, figures, filters, guards
from tools.mutation.mutants import around_refusals, find, named, whole, with_switches


def replacements(source, *kinds, scope=whole):
    return [ast.unparse(each.replacement) for each in find("", ast.parse(source), scope, kinds)]


@pytest.mark.parametrize(
    ("kind", "source", "expected"),
    [
        (conditions, "a < b <= c", ["a <= b <= c", "a < b < c"]),
        (conditions, "if a or b: pass", ["True", "False", "b", "a"]),
        (conditions, "a and (b := c)", ["(b := c)", "a and ((b := c) or True)"]),
        (figures, "abs(a - 2)", ["a - 2", "a + 2", "3"]),
        (figures, "Decimal('0.3'), 'words', f'{1}'", ["'0.31'"]),
        (figures, "@keep(True)\ndef f(a: Literal[1]): pass", []),
        (filters, "rows.filter(a, b=1)", ["rows.filter(b=1)", "rows.filter(a)"]),
        (filters, "Q(a=1) | Q(b=2)", ["Q(a=1)", "Q(b=2)"]),
        (filters, "Report.objects.current()", ["Report.objects.all()"]),
        (filters, "get_object_or_404(own)", ["get_object_or_404(own.model)"]),
        (guards, "require(user); found = load(user)", ["None"]),
    ],
)
def test_each_kind_of_fault(kind, source, expected):
    assert replacements(source, kind) == expected


def test_a_scope_of_names_leaves_the_rest_alone():
    source = "A = 1\nB = 10\ndef f(): return 100"
    assert replacements(source, figures, scope=named("A", "f")) == ["2", "101"]


def test_only_what_leads_to_a_refusal_is_in_its_scope():
    source = """
def act():
    refuse_strangers()
    is_late = now > deadline
    if is_late:
        raise Refusal("Too late.")
    if size > 1:
        save()
"""
    found = replacements(source, conditions, guards, scope=around_refusals)
    assert found == ["None", "now >= deadline", "True", "False"]


def test_one_mutant_is_on_at_a_time_and_those_that_are_reached_are_noted(monkeypatch):
    module, names = ast.parse("def f(a): return a + 1\ndef g(): return 5"), {}
    exec(with_switches(module, find("", module, whole, [figures])), names)
    monkeypatch.setattr(switch, "reached", set())
    for chosen, expected in {-1: 11, 0: 9, 1: 12, 2: 11}.items():
        monkeypatch.setattr(switch, "chosen", chosen)
        assert names["f"](10) == expected
    assert switch.reached == {0, 1}


@pytest.mark.parametrize("name", AREAS)
def test_an_area_still_finds_its_source_and_its_tests(name):
    modules, mutants = AREAS[name].read(ROOT)
    assert mutants
    assert matching(ROOT, AREAS[name].tests)
    for path in {each.path for each in mutants}:
        compile(with_switches(modules[path], mutants), path, "exec")
