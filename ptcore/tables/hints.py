"""Words in headings and cells that hint at what a column is, and so lead to a question."""

import re
from enum import Enum, auto
from functools import lru_cache

from ptcore.tables.schema import heading_key


class Hint(Enum):
    TIME = auto()
    RUNNING_NUMBER = auto()
    DILUTION = auto()
    UNCERTAINTY = auto()
    RECOVERY = auto()
    WORKING = auto()  # a weight, a limit, an instrument's reading
    OUTCOME = auto()  # worked out from the results
    LEVEL = auto()
    ROW_TYPE = auto()
    CHOICE = auto()  # of the rows that count
    SIGN = auto()
    CIRCUMSTANCE = auto()  # who, when, with what: differences are to be expected


_NUMBER = "(no|nr|num|number|id|numarasi|nummer)"
# Each is matched against the whole heading, or against any one word where it starts with a space.
_PATTERNS = {
    Hint.TIME: "(test|analysis|round)?(year|yr|yil|yili|jahr|anno|annee|ano|month|ay|week|hafta)",
    Hint.RUNNING_NUMBER: f"{_NUMBER}|index|idx|order|sequence|seq|lfdnr|(run|injection|inj|row|"
    f"line|sira|sample|bottle|vial|sise|measurement|determination|trial|obs|position|"
    f"enjeksiyon){_NUMBER}?|runorder",
    Hint.DILUTION: " dilution|dil|diln|seyreltme|verdunnung|diluizione|dilucion|multiplier",
    Hint.UNCERTAINTY: " unc|uncert|uncertainty|uncertainties|stdunc|belirsizlik|belirsizligi|"
    "(mess)?unsicherheit|incertitude|incertezza|incertidumbre|mu|u95|uexp|uc|ux|ui|sd|stdev|stddev|"
    "std|sem|error|err|cv|rsd",
    Hint.RECOVERY: " recovery|recoveries|recov|rec|kazanim|gerikazanim|wiederfindung|recupero",
    Hint.WORKING: "(sample|test|portion|numune|ornek)(portion)?(weight|mass|amount|volume|size|"
    "miktari|agirligi)|einwaage|tartim|df|factor|faktor|.*(lod|loq|mdl)|rl|lor|(detection|"
    "reporting|quantification)limit|.*(peakarea|retentiontime|accuracy)|area|rt|blank|"
    "degreesoffreedom|dof|veff|serbestlikderecesi",
    Hint.OUTCOME: " mean|average|avg|median|ortalama|ort|mittelwert|zscore|zskoru|zeta|score|puan|"
    "bias|deviation|difference|diff|fark|assigned|target|consensus|richtwerte?|sigma|xpt|verdict|"
    "rank|performance|evaluation|assessment|degerlendirme|min|max|range",
    Hint.LEVEL: f"(level|seviye|duzey|niveau|livello|nivel|stufe|batch|lot|charge|parti|round|tur|"
    f"matrix|matriks|product|urun|probe|campione|muestra|echantillon|specimen|pool|testitem){_NUMBER}?",
    Hint.ROW_TYPE: "(sample|row|result|record|numune|ornek)?(type|kind|typ|tipo|tip|tipi|turu)",
    Hint.CHOICE: "included?|excluded?|use|used|valid|invalid|outlier|rejected|omit|dahil|haric",
    Hint.SIGN: " qualifier|qual|sign|censored|cens|nondetect|isaret|niteleyici|vorzeichen|flag",
    Hint.CIRCUMSTANCE: " analyst|operator|technician|analist|day|gun|date|tarih|time|saat|run|"
    "session|bottle|vial|sise|portion|country|ulke|city|region|name|ad|adi|group|grup|method|"
    "technique|instrument|late|entered|notes?|remarks?|comments?",
}
_COMPILED = {hint: re.compile(pattern.strip()) for hint, pattern in _PATTERNS.items()}
_NOT_A_SAMPLE = re.compile(
    r"(method|reagent|solvent|matrix)?(blank|blk|kor|blind|blindwert|blanc|blanco)|qc|lcs|ccv|icv|cal|calib|"
    r"calibration|calibrator|std|standard|standart|spike|spiked|control|kontrol|kontrolle|mb|crm|ref|reference|"
    r"referans|mean|average|median|sd|ortalama|rejected|excluded|invalid|withdrawn|superseded"
)
# Only to put the likeliest answer first, where a role has no column.
_ROLE_WORDS = {
    "lab": "lab|particip|teilnehm|katilim|institut|kod|code|sample|bottle|flasche|probe|contain",
    "measurand": "analyt|analit|pollutant|element|compound|substanc|stoff|param|component|metal",
    "item": "level|seviye|batch|lot|probe|sample|mater|stufe",
    "sample": "analyt|analit|level|sample|probe|campione|pollutant|element|compound",
    "series": "grup|group|seri|day|method",
    "result": "result|value|(einzel|mess)wert|^wert|valor|sonuc|"
    "deger|conc|ergebnis|misura|mean|area|ratio|signal",
    "x": "conc|konz|derisim|standard|nominal|amount|^c",
}


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return [key for word in re.split(r"[\W_]+", spaced) if (key := heading_key(word))]


@lru_cache(maxsize=4096)
def hint_of(name: str) -> Hint | None:
    """For a heading without its unit."""
    whole, words = heading_key(name), words_of(name)
    if "±" in name or "+/-" in name:
        return Hint.UNCERTAINTY
    if whole in {"z", "en", "d"} or name == "ζ":
        return Hint.OUTCOME
    for hint, pattern in _COMPILED.items():
        if any(map(pattern.fullmatch, [whole, *words * _PATTERNS[hint].startswith(" ")])):
            return hint
    if words[-1:] in (["level"], ["seviyesi"]) and words[0] in {"spike", "fortification", "qc"}:
        return Hint.LEVEL
    return Hint.RUNNING_NUMBER if len(words) > 1 and words[-1] in {"nr", "id"} else None


def is_about_a_limit(heading: str) -> bool:
    words = {
        "loq",
        "lod",
        "bg",
        "rl",
        "mdl",
        "below",
        "detected",
        "detect",
        "nd",
        "tespit",
        "under",
    }
    return heading[:1] in {"<", "≤"} or bool(words.intersection(words_of(heading)))


def is_an_exponent(heading: str) -> bool:
    return bool(
        re.fullmatch("exp|exponent|x?10x?n?|power(often|of10)?|us|potenz", heading_key(heading))
    )


def is_a_factor(heading: str, *, multiplying: bool = False) -> bool:
    """Of a budget: a sensitivity coefficient multiplies, and the others divide."""
    dividing = "" if multiplying else "|divisor|coverage|bolen|teiler|erweiterung"
    return bool(re.search(f"sensitiv|duyarlilik|^ci?${dividing}", heading_key(heading)))


def marks_another_kind_of_row(cell: str) -> bool:
    return bool(_NOT_A_SAMPLE.fullmatch(heading_key(cell[:40]).rstrip("0123456789")))


def suggests(heading: str, role: str) -> bool:
    return bool(role in _ROLE_WORDS and re.search(_ROLE_WORDS[role], heading_key(heading)))
