"""The ``ptscheme`` command. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import Any

from ptcore import __version__
from ptcore.messages import InputError
from ptcore.quantities.text import clean_data
from ptcore.studies.inputs import Nature, Purpose

STUDY_KINDS = (
    *("repeatability", "duplicates", "intermediate", "trueness", "comparison", "limits"),
    *("linearity", "selectivity", "ruggedness", "qualitative", "budget"),
)
_PATHS = {
    *("file", "files", "rules", "report", "homogeneity", "stability", "layout", "item_layout"),
    *("data_dir", "output"),
}


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data-dir", metavar="DIR", help="where the database and files are kept")


def _add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=_port, default=8000, help="default 8000; 0 for any free one")


def _add_stability(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stability", metavar="FILE", help="results for containers kept till after"
    )
    parser.add_argument(
        "--item-layout", metavar="FILE", help="a saved mapping for those, where it is not FILE’s"
    )


class _Reading(argparse.Action):
    """Gathers the flags about a file in their order, as a saved layout has them."""

    def __call__(self, _parser: object, namespace: Any, value: Any, flag: Any = None) -> None:
        namespace.reading = [*namespace.reading, [flag[2:], value or ""]]


def _add_files(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help=f"{what}; several are read as one")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what the file means")
    parser.set_defaults(reading=[])

    def add(flag: str, value: str | None, text: str, **more: Any) -> None:
        group.add_argument(flag, action=_Reading, metavar=value, help=text, **more)

    add("--column", "HEADING=ROLE", "such as Teilnehmer=lab, or C=result; can be repeated")
    add("--ignore-column", "HEADING", "leave it out; can be repeated")
    add("--ignore-others", None, "leave out what is neither named nor recognised", nargs=0)
    add("--where", "HEADING=VALUE", "keep only those rows, or with != the others; can be repeated")
    add("--across", "ROLE", "what the headings are, such as lab")
    add("--repeats", None, "what repeated rows are", choices=["replicates"])
    add("--fill-down", None, "an empty code or name repeats the one above", nargs=0)
    add("--measurand", "NAME", "for a file that names none")
    add("--header-row", "N[-M]", "the row or rows of the headings; 0 for none")
    add("--units-row", "N", "a row of units under the headings")
    add("--range", "CELLS", "such as A3:G10, 3:10 or A:G")
    add("--cell", "CELL=ROLE", "a cell above the table, such as B2=lab; can be repeated")
    add("--sheet", "NAME", "of FILE, where several hold a table")
    add("--sheets", "ROLE", "read all sheets; what their names are, such as lab, or “all”")
    add("--ignore-sheet", "NAME", "leave it out of those; can be repeated")
    add("--files", "ROLE", "what the names of several files are, such as lab", dest="each_file")
    add("--encoding", "ENCODING", "of a text file that is not Unicode, if it cannot be told")
    add("--decimal-mark", None, "settles numbers such as 1,250", choices=["point", "comma"])
    group.add_argument("--layout", metavar="FILE", help="a mapping saved from an import page")


class _ListingRules(argparse.HelpFormatter):
    """Loads the rules only when help is asked for, since they bring SciPy with them."""

    def _get_help_string(self, action: argparse.Action) -> str:
        from ptcore.model.definitions.keys import FAMILIES

        names = {f.key: ", ".join([f"{f.names[0]} (default)", *f.names[1:]]) for f in FAMILIES}
        return (action.help or "").format(**names)


def _add_score_arguments(score: argparse.ArgumentParser) -> None:
    _add_files(score, "a table of results: CSV, TSV, xlsx, xls or ods")
    score.add_argument("--rules", metavar="RULES.toml", help="rules for each measurand")
    score.formatter_class = _ListingRules
    score.add_argument("--assigned", metavar="A", help="{assigned} or a number")
    score.add_argument("--sigma", metavar="S", help="{sigma}, 7.5%% or a number")
    score.add_argument("--score", metavar="T", help="{score}")
    score.add_argument(
        "--decimals", metavar="N", help="decimals of the score (default 1, and 2 for En)"
    )
    score.add_argument("--format", choices=["table", "json", "csv"], default="table")
    score.add_argument("--report", metavar="DIR", help="also write the PDF reports there")
    score.add_argument("--title", help="the title of those reports")
    score.add_argument("--provider", default="", help="the provider named in those reports")
    score.add_argument(
        "--methods-by-code", action="store_true", help="list methods by code there, not as counts"
    )
    score.add_argument("--homogeneity", metavar="FILE", help="results for containers of the items")
    _add_stability(score)
    _add_reading_options(score)


def _add_homogeneity_arguments(parser: argparse.ArgumentParser) -> None:
    _add_files(parser, "a table with the columns item and result")
    parser.add_argument(
        "--sigma", metavar="S", required=True, help="a number, 15%% of the mean, or horwitz"
    )
    parser.add_argument("--unit", default="", help="for horwitz, where the file gives none")
    parser.add_argument("--transform", choices=["none", "log10"], default="none")
    parser.add_argument("--format", choices=["table", "json"], default="table")
    _add_stability(parser)
    _add_reading_options(parser)


def _add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", choices=STUDY_KINDS, help=", ".join(STUDY_KINDS))
    _add_files(parser, "a table with the columns of that kind")
    parser.add_argument("--approach", help="where a kind has several (default: as FILE shows)")
    parser.add_argument("--reference", metavar="VALUE", help="the true value, for trueness")
    parser.add_argument("--unit", default="", help="of the results, where the file gives none")
    parser.add_argument(
        "--counts-as", default="", metavar="UNIT", help="the mass fraction to take that unit for"
    )
    parser.add_argument("--nature", choices=[*map(str, Nature)], default="chemical")
    parser.add_argument("--purpose", choices=[*map(str, Purpose)], default="validation")
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="an option or a limit of your own, such as max_rsd=5; can be repeated",
    )
    parser.add_argument("--format", choices=["table", "json"], default="table")
    _add_reading_options(parser)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ptscheme", description="Laboratory proficiency testing.")
    parser.add_argument("--version", action="version", version=f"ptscheme {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        # No abbreviations: a later flag would make a shortened one ambiguous.
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    demo = add("demo", "serve a demonstration on this computer")
    _add_port(demo)
    _add_data_dir(demo)
    demo.add_argument(
        "--simple",
        action="store_true",
        help="do not add the residue, clinical and calibration schemes",
    )

    serve = add("serve", "serve your own installation")
    serve.add_argument(
        "--bind", default="127.0.0.1", metavar="ADDRESS[:PORT]", help="default 127.0.0.1"
    )
    _add_port(serve)
    serve.add_argument("--public-url", metavar="URL", help="the address users see, for links")
    serve.add_argument(
        "--trusted-proxy",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="the HTTPS proxy whose X-Forwarded-For is believed (default 127.0.0.1)",
    )
    _add_data_dir(serve)

    reset = add("reset-link", "print a link with which a user chooses a new password")
    reset.add_argument("email", metavar="EMAIL")
    reset.add_argument(
        "--two-factor", action="store_true", help="also turn off their two-factor sign-in"
    )
    _add_data_dir(reset)
    _add_data_dir(add("first-link", "print the one-time link that creates the first coordinator"))
    _add_data_dir(add("migrate", "bring the database up to date"))

    backup = add("backup", "write the database and the stored files to one file")
    backup.add_argument("file", metavar="FILE", help="a new ZIP file, or - for standard output")
    _add_data_dir(backup)
    restore = add("restore", "fill an installation from a backup")
    restore.add_argument("file", metavar="FILE", help="a backup, or - for standard input")
    restore.add_argument("--overwrite", action="store_true", help="replace the data that are there")
    _add_data_dir(restore)

    _add_score_arguments(add("score", "score a file of results, with no database"))
    _add_homogeneity_arguments(add("homogeneity", "check that test items are alike, and stable"))
    _add_study_arguments(add("study", "calculate one parameter of a method-validation study"))
    verify = add("verify", "recompute every published evaluation; check files and the audit trail")
    verify.add_argument(
        "--trail-digest",
        default="",
        metavar="DIGEST",
        help="one that an earlier run printed, which must still be in the audit trail",
    )
    _add_data_dir(verify)

    selfcheck = add("selfcheck", "run the worked cases and write a software-validation PDF")
    selfcheck.add_argument(
        "--output", metavar="PATH", help="a file or a folder (default: a dated file here)"
    )
    selfcheck.add_argument("--provider", default="", help="the provider named in it")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # σ on Windows pipes
    arguments = build_parser().parse_args(argv)
    vars(arguments).update(
        {k: clean_data(v) for k, v in vars(arguments).items() if k not in _PATHS}
    )
    command = import_module(f"ptscheme.commands.{arguments.command.replace('-', '_')}")
    try:
        with ExitStack() as stack:
            if "data_dir" in arguments:
                stack.enter_context(
                    import_module("ptscheme.runtime.server").naming_database_failures()
                )
            return int(command.run(arguments) or 0)
    except InputError as error:
        print(f"ptscheme: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
