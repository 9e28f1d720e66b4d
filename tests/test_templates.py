from tests.support.data import ROOT


def test_few_lines_of_the_templates_are_long():
    """djLint leaves a line long where a break might show, so its check alone does not hold this."""
    lines = [
        (f"{path.relative_to(ROOT)}:{number}", len(line))
        for path in sorted((ROOT / "templates").rglob("*.html"))
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1)
    ]
    too_long = [place for place, length in lines if length > 120]
    assert len(too_long) < 0.01 * len(lines), "\n".join(too_long)
