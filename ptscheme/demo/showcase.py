"""Two rounds of invented figures that show the statistics: one published, one with blunders."""

import random
from dataclasses import dataclass, field, replace
from decimal import Decimal

from participants.models import User
from ptcore.model.item_data import Container
from ptcore.model.rules import Rules
from ptscheme.demo.steps import CODES, new_round, publish, submit
from rounds import lifecycle, planning
from rounds.models import ItemMeasurand, Round, Scheme
from rounds.results.entries import Entry
from scoring import item_checks, merging
from scoring.evaluations import evaluate_round

_INVENTED = "This round and every figure in it are invented, to show the statistics."
_SPELLINGS = {"ICP/MS": "ICP-MS", "Graphite furnace AAS": "GF-AAS"}
_LEAD = {"assigned": "algorithm-a", "sigma": "algorithm-a", "score": "auto"}


@dataclass(frozen=True)
class Plan:
    name: str
    unit: str
    rules: dict[str, object]
    level: float = 0
    scatter: float = 0  # between laboratories, as a share of the level
    decimals: int = 3
    replicates: int = 1
    item: str = "A"
    methods: dict[str, float] = field(default_factory=dict)  # with the factor of each one's bias
    between_containers: float | None = None  # as a share of the level, where it was checked


_METALS = {"ICP-MS": 1, "GF-AAS": 0.96, "ICP/MS": 1, "icp-ms": 1, "Graphite furnace AAS": 0.96}
_PLANS = (
    Plan(
        "Lead",
        "mg/kg",
        {**_LEAD},
        0.42,
        0.08,
        replicates=2,
        methods=_METALS,
        between_containers=0.005,
    ),
    Plan("Lead", "mg/kg", {**_LEAD}, 0.86, 0.08, replicates=2, item="B", methods=_METALS),
    Plan(
        "Cadmium",
        "mg/kg",
        {
            "assigned": "0.152",
            "u_assigned": "0.003",
            "traceability": "Invented: isotope dilution against a certified solution.",
            "sigma": "horwitz",
        },
        0.15,
        0.14,
        between_containers=0.09,
    ),
    Plan(
        "Fat",
        "g/100 g",
        {"assigned": "hampel", "sigma": "q", "group_by": "method", "score": "auto"},
        26.4,
        0.008,
        decimals=2,
        methods={"Röse-Gottlieb": 1, "Soxhlet": 0.95},
    ),
    Plan(
        "Plate count",
        "CFU/g",
        {"transform": "log10", "assigned": "mode", "sigma": "0.25"},
        5200,
        0.45,
    ),
    Plan("Salmonella", "", {"categories": ["Detected", "Not detected"], "answer": "Detected"}),
)


def _entry(plan: Plan, lab: int, bias: float, chance: random.Random) -> Entry:
    if not plan.level:
        return Entry(("Not detected" if lab == 1 else "Detected",))
    method = list(plan.methods)[lab % len(plan.methods)] if plan.methods else ""
    deviate = 0.8 * bias + 0.6 * chance.gauss(0, 1)
    if "transform" in plan.rules:
        return Entry((f"{float(f'{plan.level * (1 + plan.scatter) ** deviate:.2g}'):.0f}",))
    value = plan.level * plan.methods.get(method, 1) * (1 + plan.scatter * deviate)
    repeats = (value * chance.gauss(1, plan.scatter / 4) for _ in range(plan.replicates))
    entry = Entry(tuple(f"{each:.{plan.decimals}f}" for each in repeats), method=method)
    if plan.unit == "mg/kg" and lab % 4 != 3:
        uncertainty = f"{value * plan.scatter * chance.uniform(0.8, 3):.3f}"
        return replace(entry, uncertainty=uncertainty, coverage_factor="2")
    return entry


def _check_items(actor: User, row: ItemMeasurand, plan: Plan, chance: random.Random) -> None:
    for kind, labels in (("homogeneity", range(1, 11)), ("after", range(11, 14))):
        containers = []
        for label in labels:
            level = plan.level * chance.gauss(1, plan.between_containers or 0)
            values = (Decimal(f"{level * chance.gauss(1, 0.015):.4f}") for _ in range(2))
            containers.append(Container(str(label), tuple(values)))
        item_checks.save_series(
            actor=actor, row=row, kind=kind, containers=tuple(containers), replacing=0
        )


def _add_blunders(sheets: list[list[Entry]]) -> None:
    in_micrograms = f"{float(sheets[4][2].readings[0]) * 1000:.0f}"
    sheets[4][2] = Entry((in_micrograms,))
    sheets[6][0], sheets[6][1] = sheets[6][1], sheets[6][0]
    sheets[8][3] = replace(sheets[8][3], readings=("0",))
    sheets[12] = list(sheets[10])


def _round(actor: User, scheme: Scheme, title: str, *, published: bool) -> Round:
    item = "An imaginary 50 g of milk powder."
    round = new_round(actor, scheme, item, title=title, instructions=_INVENTED)
    details = {"label": "B", "description": "The same, with more lead added."}
    planning.save_item(actor=actor, round=round, details=details)
    chance, rows = random.Random(13528 + published), []
    for plan in _PLANS:
        is_widened = published and (plan.between_containers or 0) > 0.05
        row = planning.save_measurand(
            actor=actor,
            item=round.items.get(label=plan.item),
            details={"name": plan.name, "unit": plan.unit, "replicates": plan.replicates},
            rules=Rules.from_settings(plan.rules | {"widen_sigma": is_widened}),
        )
        rows.append(row.pk)
        if plan.between_containers:
            _check_items(actor, row, plan, chance)
    lifecycle.open_round(actor=actor, round=round)
    # In the order of the demo's sign-ins, so that the first of them have signals to look at.
    enrolments = [round.enrolments.get(laboratory__name__startswith=word) for word in CODES]
    biases = [4.5, *(chance.gauss(0, 1) for _ in enrolments[1:])]
    sheets = [
        [_entry(plan, lab, bias, chance) for plan in _PLANS] for lab, bias in enumerate(biases)
    ]
    sheets[2][2] = Entry(("<0.05",))
    if not published:
        _add_blunders(sheets)
    for enrolment, sheet in zip(enrolments, sheets, strict=True):
        submit(enrolment, dict(zip(rows, sheet, strict=True)))
    lifecycle.close_round(actor=actor, round=round)
    return Round.objects.get(pk=round.pk)


def load(actor: User) -> None:
    scheme = planning.save_scheme(actor=actor, details={"name": "Milk powder", "prefix": "MILK"})
    first = _round(actor, scheme, "Milk powder (invented figures)", published=True)
    names = {("method", typed): name for typed, name in _SPELLINGS.items()}
    merging.merge_spellings(actor=actor, round=first, names=names)
    publish(actor, first, "Every figure in this report is invented.")
    second = _round(actor, scheme, "Milk powder with blunders (invented figures)", published=False)
    evaluate_round(actor=actor, round=second)
