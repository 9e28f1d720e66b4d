import unicodedata

import pytest

from ptcore.messages import InputError
from ptcore.quantities.numbers import parse_number
from ptcore.quantities.text import clean_data, clean_text


def test_just_controls_halves_and_non_characters_are_changed():
    def is_unclean(code):
        is_non_character = 0xFDD0 <= code <= 0xFDEF or code & 0xFFFE == 0xFFFE
        return is_non_character or unicodedata.category(chr(code)) in {"Cc", "Cs"}

    everything = "".join(map(chr, [*range(0x20000), *range(0x10FF00, 0x110000)]))
    unclean = {each for each in everything if is_unclean(ord(each))} - set("\t\n\r")
    assert set(everything) - set(clean_text(everything)) == unclean


@pytest.mark.parametrize("text", ["12\x005", "1\x01\x02250", "\x9612.5", "\x1a0.5", "\udc960.5"])
def test_cleaning_makes_no_number_of_what_was_none(text):
    with pytest.raises(InputError):
        parse_number(clean_text(text))


def test_words_that_a_control_character_parted_as_a_line_stay_apart():
    assert clean_text("Mill\vRoad\x85Leeds") == "Mill Road Leeds"


def test_nested_keys_and_values_are_cleaned():
    assert clean_data({"a\0": [{"b\uffff": "c\0"}, 1, None]}) == {"a": [{"b": "c"}, 1, None]}


def test_keys_that_cleaning_makes_the_same_are_refused():
    with pytest.raises(InputError, match="“a” is given twice"):
        clean_data({"a": 1, "a\0": 2})
