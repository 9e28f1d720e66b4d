import logging

from records.logs import RedactingFormatter


def test_a_traceback_is_logged_without_what_the_error_quotes():
    typed = "12.58"
    try:
        raise ValueError(f"cannot use {typed}")
    except ValueError as error:
        arguments = (error, "redis://:hunter2@redis/0")
        record = logging.LogRecord("celery", 40, "", 0, "%r", arguments[:1], (None, error, None))
    text = RedactingFormatter().format(record)
    assert "ValueError" in text
    assert "test_logs.py" in text
    assert typed not in text
    record = logging.LogRecord("celery", 40, "", 0, "No reply from %s", arguments[1:], None)
    assert RedactingFormatter().format(record).endswith("No reply from redis://…@redis/0")
