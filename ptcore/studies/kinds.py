"""Every kind of parameter. Those that take figures from others come after them."""

from ptcore.studies.budget import BUDGET
from ptcore.studies.comparison import COMPARISON
from ptcore.studies.limits import LIMITS
from ptcore.studies.linearity import LINEARITY
from ptcore.studies.precision import DUPLICATES, INTERMEDIATE, REPEATABILITY
from ptcore.studies.qualitative import QUALITATIVE
from ptcore.studies.ruggedness import RUGGEDNESS
from ptcore.studies.selectivity import SELECTIVITY
from ptcore.studies.trueness import TRUENESS

KINDS = {
    kind.name: kind
    for kind in (
        *(SELECTIVITY, LIMITS, LINEARITY, REPEATABILITY, DUPLICATES, INTERMEDIATE),
        *(TRUENESS, COMPARISON, RUGGEDNESS, QUALITATIVE, BUDGET),
    )
}
