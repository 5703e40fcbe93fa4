"""Comparing words as people type them: in any case and spacing, and with letters that only look the same."""

import re
import unicodedata
from functools import lru_cache

# Greek and Cyrillic letters that print like Latin ones.
_LOOK_ALIKES = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοινκυАВЕКМНОРСТУХІЈЅаеорсухіјѕ",
    "ABEZHIKMNOPTYXoivkuABEKMHOPCTYXIJSaeopcyxijs",
)


def words(text: str) -> list[str]:
    """ "Tension (% RTS)" is tension, pct, rts."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    text = re.sub(r"°\s*(?=[cf]\b)", " ", text)
    for sign, word in (("°", " deg "), ("%", " pct "), ("#", " no "), ("μ", "u")):
        text = text.replace(sign, word)
    return re.findall(r"[^\W_]+", text)


@lru_cache(maxsize=8192)
def compact(text: str) -> str:
    return "".join(words(text))


def latinised(text: str) -> str:
    """What a name looks like."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)


def odd_letters(*names: str) -> str:
    """The letters of these names that pass for Latin ones, in words."""
    odd = dict.fromkeys(letter for name in names for letter in name if latinised(letter) != letter)
    return ", ".join(f'"{letter}" is a {unicodedata.name(letter, "look-alike").lower()}' for letter in odd)
