"""The tables of reports, and of what follows them."""

from reports.models.followup import Appeal, Attachment, Certificate, CorrectiveAction
from reports.models.publication import (
    Release,
    Report,
    ReportFile,
    ReportText,
    Translation,
    Withdrawal,
    Wording,
)

__all__ = [
    "Appeal",
    "Attachment",
    "Certificate",
    "CorrectiveAction",
    "Release",
    "Report",
    "ReportFile",
    "ReportText",
    "Translation",
    "Withdrawal",
    "Wording",
]
