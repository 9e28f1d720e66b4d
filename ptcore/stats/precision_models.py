"""Standard deviations that come from a model and not from the results."""

from decimal import Context, Decimal

from ptcore.quantities.numbers import at_full_precision

LIMIT_FACTOR = Decimal("2.8")  # r = 2.8 σ_r and R = 2.8 σ_R


@at_full_precision
def horwitz(fraction: Decimal) -> Decimal:
    """The original curve, 0.02 C^0.8495, for a positive mass fraction C."""
    return Decimal("0.02") * Context(prec=30).power(fraction, Decimal("0.8495"))


@at_full_precision
def horwitz_thompson(fraction: Decimal) -> Decimal:
    """The reproducibility SD expected at a positive mass fraction, as a mass fraction."""
    if fraction < Decimal("1.2e-7"):
        return Decimal("0.22") * fraction
    if fraction <= Decimal("0.138"):
        return horwitz(fraction)
    return Decimal("0.01") * fraction.sqrt()


@at_full_precision
def from_precision_limits(repeatability: Decimal, reproducibility: Decimal, m: int) -> Decimal:
    """√(σ_R² − σ_r²(1 − 1/m)) for a mean of m replicates. R must be at least r."""
    return (reproducibility**2 - repeatability**2 * (m - 1) / m).sqrt() / LIMIT_FACTOR
