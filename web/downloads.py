"""Send a chart or a table in the format that its address ends in."""

from django.http import Http404, HttpResponse
from django.urls import register_converter
from django.urls.converters import StringConverter
from django.utils.text import get_valid_filename

from documents.typesetting import as_png
from ptcore.charts.canvas import Chart
from ptcore.tables.writing import FORMATS, Export
from records.files import file_response


class _Picture(StringConverter):
    regex = "svg|png"


class _Spreadsheet(StringConverter):
    regex = "|".join(FORMATS)


register_converter(_Picture, "picture")
register_converter(_Spreadsheet, "spreadsheet")


def chart_response(chart: Chart | None, name: str, extension: str) -> HttpResponse:
    if chart is None:
        raise Http404
    if extension == "png":
        content, kind = as_png(chart), "image/png"
    else:
        content, kind = chart.svg.encode(), "image/svg+xml"
    return file_response(content, kind, get_valid_filename(f"{name}.{extension}"), download=False)


def table_response(export: Export, prefix: str, extension: str) -> HttpResponse:
    write, kind = FORMATS[extension]
    name = get_valid_filename(f"{prefix}-{export.name}.{extension}")
    return file_response(write(export), kind, name, download=True)
