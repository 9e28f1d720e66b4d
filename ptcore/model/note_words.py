"""The sentences of each note, by its code."""

from ptcore.messages import gettext_noop as _

_USE_ROBUST = _("Use the median with MADe, or set σ_pt as a number or a percentage.")
_USE_OUTSIDE = _("Give the assigned value and σ_pt from another source.")
_SAY_HOW_REPORTED = _(
    "Say in the rules whether laboratories report counts or their log10 (in a rules file, "
    'reported_as = "counts" or "log10").'
)
_SET_ANSWER = _("Give the known answer, or leave the measurand unevaluated.")
_ASK_FOR_U = _("Score by z or z′, or ask for the uncertainty and enter it.")

# For each code, what any reader is told, and what the coordinator can do about it.
WHY_NOT_EVALUATED = {
    "no-results": (_("Not evaluated: no laboratory reported a number."), ""),
    "no-answers": (_("Not evaluated: no laboratory gave an answer."), ""),
    "too-few": (
        _(
            "Not evaluated: a value taken from the participants needs at least %(needed)s results, "
            "and the number available is %(n)s."
        ),
        _(
            "Give the assigned value and σ_pt from another source, or lower the fewest results "
            "needed."
        ),
    ),
    "zero-spread": (
        _("Not evaluated: too many results are identical, so σ_pt taken from them is zero."),
        _("Set σ_pt as a number or a percentage, give it a floor, or use the Q method."),
    ),
    "zero-assigned": (
        _("Not evaluated: the assigned value is zero, so σ_pt as a percentage of it is zero."),
        _("Set σ_pt as a number."),
    ),
    "cannot-widen": (
        _("Not evaluated: σ_pt of %(name)s is to be widened, but there are no homogeneity data."),
        _("Enter the homogeneity data, or do not widen σ_pt."),
    ),
    "needs-u-pt": (
        _(
            "Not evaluated: %(score)s needs the uncertainty of the assigned value, and that of "
            "%(name)s is not given."
        ),
        _("Give that uncertainty, or score by z."),
    ),
    "no-percentage": (
        _("Not evaluated: D%% has no meaning for %(name)s, which is zero or a logarithm."),
        _("Score by z."),
    ),
    "most-found-nothing": (
        _(
            "Not evaluated: most laboratories found nothing (%(n)s of %(tested)s), so the few "
            "numbers are no consensus. Nobody is scored or flagged."
        ),
        _(
            "If you know the level, from spiking or a reference measurement, enter it as a given "
            "assigned value. Otherwise leave the measurand unevaluated."
        ),
    ),
    "most-above-range": (
        _(
            "Not evaluated: most laboratories reported a greater-than limit well above the few "
            "numbers (%(n)s of %(tested)s), so those are no consensus. Nobody is scored or flagged."
        ),
        _("If you know the level, enter it as a given assigned value."),
    ),
    "too-few-answers": (
        _(
            "Not evaluated: taking the commonest answer needs at least %(needed)s results, and "
            "the number available is %(n)s."
        ),
        _SET_ANSWER,
    ),
    "tied-answers": (_("Not evaluated: two answers are equally common."), _SET_ANSWER),
    "no-agreement": (
        _("Not evaluated: %(share)s %% gave the commonest answer, and %(needed)s %% are needed."),
        _SET_ANSWER,
    ),
    "zero-limit": (
        _("Not evaluated: the assigned value is zero, so an acceptance limit in percent is zero."),
        _("Give the acceptance limit as an amount too."),
    ),
    "sigma-rounded-away": (
        _("Not evaluated: σ_pt is %(sigma)s, which the rules round to zero."),
        _("Round the target to more decimals, or not at all."),
    ),
    "no-group-agreement": (
        _(
            "Not scored: only %(share)s %% of these results lie within the acceptance limit, and "
            "%(needed)s %% must."
        ),
        _("Look for a fault of the test item, or for methods that need groups of their own."),
    ),
}
ON_A_MEASURAND = {
    "absent": (_("It was not in the test item."), ""),
    "absent-but-found": (
        _("It is marked as absent, but most who analysed it reported it (%(n)s of %(tested)s)."),
        _("Is it really absent? If it is in the test item, mark it as present."),
    ),
    "outliers-left": (_("Outliers left out of the consensus, and still scored: %(n)s."), ""),
    "no-outlier-possible": (
        _(
            "Among only %(n)s results, none can lie more than %(cutoff)s standard deviations from "
            "their mean, so no outlier can be removed."
        ),
        _("Use a robust assigned value, or exclude any blunder yourself."),
    ),
    "zero-median": (
        _("The median is zero, so no outlier can be told by a share of it, and none was removed."),
        _("Use a robust assigned value, or exclude any blunder yourself."),
    ),
    "inconsistent": (
        _(
            "The results differ by more than their uncertainties explain: χ² = %(chi2)s with "
            "%(df)s degrees of freedom, and p is below 0.05."
        ),
        _("Look for a blunder, drift or understated uncertainties before you trust this mean."),
    ),
    "dark-uncertainty": (
        _(
            "%(score)s allows for τ = %(tau)s, the scatter that the stated uncertainties do not "
            "explain. So a satisfactory result does not confirm a laboratory’s own U."
        ),
        "",
    ),
    "cannot-signal": (
        _(
            "With the mean and standard deviation of only %(n)s results, no result can fail: "
            "|z| cannot exceed %(largest)s, so every result in the consensus is satisfactory."
        ),
        _USE_ROBUST,
    ),
    "cannot-fail": (
        _(
            "With the mean and standard deviation of only %(n)s results, no result can fail: "
            "|z| cannot exceed %(largest)s, so no result in the consensus can be unsatisfactory."
        ),
        _USE_ROBUST,
    ),
    "blunder-passes": (
        _(
            "With these rules and only %(n)s results, one wrong result cannot fail: it takes the "
            "target along with it. However far out it were, |%(score)s| would be about %(size)s, "
            "which is satisfactory."
        ),
        _USE_OUTSIDE,
    ),
    "blunder-only-warned": (
        _(
            "With these rules and only %(n)s results, one wrong result cannot fail: it takes the "
            "target along with it. However far out it were, |%(score)s| would be about %(size)s, "
            "which is only questionable."
        ),
        _USE_OUTSIDE,
    ),
    "pulled": (
        _(
            "The mean and the standard deviation are not robust, and results far from the rest "
            "(%(n)s) pull on them here. That can hide those results, and it moves every score."
        ),
        _("Use the median with a robust or a fixed σ_pt, or exclude those results."),
    ),
    "mostly-limits": (
        _(
            "Most values in the consensus (%(n)s of %(all)s) stand in for a limit, so the assigned "
            "value reflects the laboratories’ limits and not the test item."
        ),
        _("Leave less-than results out of the consensus, or give the assigned value."),
    ),
    "unsteady-sigma": (
        _(
            "σ_pt is taken from only %(n)s results, and may be well off by chance. Sound results "
            "then get signals more often than usual, and a faulty one can pass."
        ),
        "",
    ),
    "zero-passes": (
        _("The acceptable range reaches down to zero, so no result can fail for being too low."),
        _("Check σ_pt or the largest deviation. If it is meant, say so in your comments."),
    ),
    "maybe-logarithms": (
        _(
            "Most results for %(name)s are fractions below 12, so they may be logarithms already. "
            "They were scored as counts; if they are logarithms, these scores are wrong."
        ),
        _SAY_HOW_REPORTED,
    ),
    "maybe-logarithms-items": (
        _(
            "The item data of %(name)s are mostly fractions below 12, so they may be logarithms "
            "already. They were taken as counts; if they are logarithms, the item checks are wrong."
        ),
        _SAY_HOW_REPORTED,
    ),
    "maybe-counts": (
        _(
            "Most results for %(name)s are too large to be logarithms, so they may be counts. "
            "They were scored as logarithms; if they are counts, these scores are wrong."
        ),
        _SAY_HOW_REPORTED,
    ),
    "large-uncertainty": (
        _(
            "The uncertainty of the assigned value (%(u)s) is above 0.3 σ_pt (%(limit)s) and is "
            "not negligible. Read scores near a limit with care."
        ),
        _("Score by z′, which allows for it, or use an assigned value that is better known."),
    ),
    "switched": (
        _(
            "The uncertainty of the assigned value (%(u)s) is above 0.3 σ_pt (%(limit)s), so the "
            "score is z′, which allows for it."
        ),
        "",
    ),
    "cannot-switch": (
        _("The uncertainty of the assigned value is not given, so the score is z and never z′."),
        _("Give that uncertainty."),
    ),
    "collapsed": (
        _("So many results are identical that u_pt comes out as zero, which understates it."),
        _("Use the Hampel mean, which copes with ties, or ask for more digits next time."),
    ),
    "sigma-floor": (_("The rule gave σ_pt = %(found)s, so its floor was used."), ""),
    "sigma-ceiling": (_("The rule gave σ_pt = %(found)s, so its ceiling was used."), ""),
    "sigma-widened": (
        _("σ_pt was widened from %(sigma)s, to allow for an SD of %(s_s)s between containers."),
        "",
    ),
    "disagreement": (
        _(
            "The assigned value and the participants’ robust mean disagree: they differ by "
            "%(difference)s, and twice the uncertainty of that difference is %(limit)s."
        ),
        _("Check the reference value, and look for a bias in the methods that are most used."),
    ),
    "fell-back": (
        _(
            "A group is scored on its own only where it has %(needed)s results or more and they "
            "give a target. Results scored against all results instead: %(n)s."
        ),
        "",
    ),
    "weak-agreement": (
        _("Agreement is low: %(share)s %% of the laboratories gave the assigned answer."),
        _("Check the test item, and say in your comments how the verdicts should be read."),
    ),
    "no-logarithm-items": (
        _("The item checks of %(name)s were not made: they hold a count that has no logarithm."),
        _("Correct the homogeneity and stability data."),
    ),
}
# These name laboratories by code. A laboratory is shown the note on its own result instead.
LISTING_LABORATORIES = {
    "fails-without-tau": (
        _("With τ = 0, these would be unsatisfactory: laboratory %(labs)s."),
        _("A blunder inflates τ until it passes. Exclude any that you find from the consensus."),
    ),
    "no-date-results": (
        _("With no date of measurement, %(name)s is not scored for laboratory %(labs)s."),
        _("Ask the laboratory for the date, and enter it."),
    ),
    "date-outside-results": (
        _(
            "The pilot’s measurements do not enclose its date, so %(name)s is not scored for "
            "laboratory %(labs)s."
        ),
        _("Check that date, or enter the pilot’s closing measurement."),
    ),
    "unknown-unit-results": (
        _("Its unit has no factor, so %(name)s is not scored for laboratory %(labs)s."),
        _("Add that unit to the rules, with its factor."),
    ),
    "mixed-results": (
        _(
            "Replicates that mix numbers and limits have no mean and are not scored: "
            "laboratory %(labs)s."
        ),
        _("Ask the laboratory which result stands, and enter that."),
    ),
    "no-logarithm-results": (
        _(
            "A count of zero or less has no logarithm, so %(name)s is not scored for "
            "laboratory %(labs)s."
        ),
        _("If nothing was found, enter a limit such as <10 for the laboratory."),
    ),
    "no-own-uncertainty-results": (
        _(
            "%(score)s needs the laboratory’s uncertainty U, so %(name)s is not scored for "
            "laboratory %(labs)s."
        ),
        _ASK_FOR_U,
    ),
    "zero-uncertainty-results": (
        _("Both U and u_pt are zero, so %(name)s has no %(score)s for laboratory %(labs)s."),
        _ASK_FOR_U,
    ),
    "wide-uncertainty-results": (
        _(
            "The uncertainty is so large that even a result of zero would be satisfactory by "
            "%(score)s: laboratory %(labs)s."
        ),
        _("Ask whether U was given as a percentage, or score by z."),
    ),
    "k-assumed-results": (_("No coverage factor was given, so k = 2: laboratory %(labs)s."), ""),
}
ON_A_RESULT = {
    "outlier": _("It is an outlier, so it was left out of the consensus. It is still scored."),
    "unweighted": _("With no uncertainty above zero it has no weight, and is not in the mean."),
    "no-date": _("No date of measurement was given, so it has no reference value and no score."),
    "date-outside": _(
        "Its date lies outside the pilot’s measurements, so it has no reference value and no score."
    ),
    "unknown-unit": _("The rules have no factor for “%(unit)s”, so it has no score."),
    "missed": _("False negative: the substance was in the test item, and was not reported."),
    "too-low-to-miss": _(
        "It is no false negative, since the assigned value is below %(multiple)s times the "
        "required limit."
    ),
    "found-absent": _(
        "False positive: the substance was not in the test item, and was reported at or above the "
        "required limit of %(limit)s."
    ),
    "below-required-limit": _(
        "The substance was not in the test item. This is no false positive, since it is below the "
        "required limit of %(limit)s."
    ),
    "outside-range": _("All that this result allows lies outside the acceptable range."),
    "undecided": _(
        "It states no number, and may lie in the acceptable range, so it is not scored."
    ),
    "just-outside": _(
        "It lies just outside the acceptance limit, although its score rounds to it."
    ),
    "mixed": _("The replicates mix numbers and limits, so they have no mean and no score."),
    "mixed-answers": _("The replicates give different answers, so there is no verdict."),
    "no-logarithm": _("A count of zero or less has no logarithm, and so no score."),
    "no-own-uncertainty": _("No uncertainty U was given, so there is no %(score)s."),
    "zero-uncertainty": _("Both U and u_pt are zero, so there is no %(score)s."),
    "wide-uncertainty": _(
        "The uncertainty is so large that even a result of zero would be satisfactory by "
        "%(score)s, so this verdict says little."
    ),
    "k-assumed": _("No coverage factor was given, so ζ takes k = 2."),
    "limit": _("A limit gets no score. The limit itself lies at z = %(z)s."),
    "false-negative": _(
        "False negative: the reported limit lies at z = %(z)s, well below the assigned value."
    ),
    "false-positive": _(
        "False positive: the reported limit lies at z = %(z)s, well above the assigned value."
    ),
    "possible-false-negative": _(
        "Possible false negative: the measurand was present, and x_pt − 2σ_pt is above zero."
    ),
}
