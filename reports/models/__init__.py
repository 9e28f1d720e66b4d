from reports.models.aftermath import Appeal, Attachment, Certificate, CorrectiveAction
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
