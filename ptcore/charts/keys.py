"""How to read each chart, for the line under it on pages and in reports."""

from ptcore.messages import gettext_noop as _

KEYS = {
    "ordered": _(
        "Bars are the uncertainties U. Any band is the acceptable range, and a cross a result off "
        "the scale."
    ),
    "density": _(
        "Of the results in the consensus, with a bandwidth of 0.75 σ_pt. A second hump suggests "
        "two populations."
    ),
    "boxes": _(
        "For groups of three results or more. A box spans the quartiles, with the median inside."
    ),
    "medians": _(
        "Each group’s median, with a bar of one MADe to either side. Both are rounded, so that "
        "they point to no laboratory’s result."
    ),
    "h": _(
        "h compares each laboratory’s mean with the others. The dashed and solid lines are the "
        "critical values at 5 and 1 percent."
    ),
    "k": _("k compares the scatter of each laboratory’s replicates with the pooled scatter."),
    "youden": _(
        "A point far along the diagonal suggests a bias, and one far from it a random error or a "
        "mix-up. The box is the acceptable range."
    ),
    "trend": _(
        "Dashed lines are at ±2 and solid lines at ±3. A ring marks a score that completes a "
        "signal."
    ),
    "rsz": _(
        "RSZ is the sum of the z-scores over the root of their number; beyond ±2 it shows a bias. "
        "The RMS bias is the root of the mean square of the relative deviations."
    ),
    "rows": _("Each row is a histogram of one measurand’s scores, drawn to its own height."),
    "drift": _(
        "Each point is a measurement by the pilot, with a bar of 2u to either side. The reference "
        "value follows the line between them."
    ),
    "deviations": _(
        "Each point is a deviation D from the assigned value. A result is satisfactory where its "
        "bar reaches the zero line. A cross is a deviation off the scale."
    ),
    "rough-deviations": _(
        "Each point is a deviation D from the reference value, drawn roughly: its bar is rounded "
        "to one digit, and D is in proportion. A result is satisfactory where its bar reaches the "
        "zero line. A cross is a deviation off the scale."
    ),
    "dots": _("The results of each series, in the order entered, with their mean in grey."),
    "dots-and-line": _("The grey line is the mean, and the amber line the value that is expected."),
    "bars": _("A red line is the limit."),
    "containers": _("The line is the mean, and the band reaches 0.3 σ_pt to either side."),
}
