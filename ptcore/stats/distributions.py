"""Quantiles for critical values. SciPy is slow to import, so that waits until one is needed."""


def chi_squared(probability: float, freedom: int) -> float:
    from scipy.special import chdtri

    return float(chdtri(freedom, 1 - probability))


def chi_squared_cdf(x: float, freedom: int) -> float:
    from scipy.special import chdtr

    return float(chdtr(freedom, x))


def chi_squared_tail(x: float, freedom: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(freedom, x))


def fisher(probability: float, numerator: int, denominator: int) -> float:
    from scipy.special import fdtri

    return float(fdtri(numerator, denominator, probability))


def student(probability: float, freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, probability))


def lowest_share(successes: int, trials: int) -> float:
    """The one-sided 95 % lower confidence limit of a proportion, by Clopper and Pearson."""
    from scipy.special import betaincinv

    return float(betaincinv(successes, trials - successes + 1, 0.05)) if successes else 0.0
