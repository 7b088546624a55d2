"""Text for a stream whose encoding lacks the paper's symbols, such as a redirection on Windows.

Our symbols are spelled out, so that "ρ* ≤ ε" reads "rho* <= eps". A word that occurs in the user's
input or code is never spelled out, since a set called α is not one called alpha. What the encoding
lacks of such a word is written as an escape, such as \\u03b1.
"""

import re
import sys
import unicodedata
from functools import cache
from pathlib import Path

from verichase.core.usercode import loaded_texts, source_text

_SPELLINGS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "…": "...", "′": "'", "‖": "||"},
    **{"−": "-", "–": "-", "±": "+/-", "·": "*", "×": "x", "½": "1/2", "⊕": "xor", "∂": "d"},
    **{"∈": "in", "∉": "not in", "⊆": "subset of", "∪": "union", "∩": "intersect", "∞": "inf"},
    **{"√": "sqrt", "∫": "integral", "⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")"},
    **{"ε": "eps", "λ": "lambda", "Σ": "sum", "ℓ": "l", "ℰ": "E"},
    **{"ỹ": "y~", "Ỹ": "Y~", "ȳ": "y_bar", "\u0302": "_hat", "\u0304": "_bar"},
}
_GREEK = "[α-ωΑ-Ω]"
_RAISED = "[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ˡˢᵀᵏᵗⁿ]"
_LOWERED = "[₀-₉₊₋ₑᵢⱼₖₘₙₜᵤᵥ]"
_SYMBOL = re.compile(f"(?P<up>{_RAISED}+)|(?P<down>{_LOWERED}+)|{_GREEK}|[{''.join(_SPELLINGS)}]")
_WORD = re.compile(r"[\w⁺⁻₊₋]+|[^\x00-\x7f]")
_JSON_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})")

_noted_words: set[str] = set()


def note_users_text(text: str) -> None:
    """Remember that the words of this text are the user's, in case they are printed."""
    _noted_words.update(_words_with_symbols(text))


def readable(text: str, encoding: str) -> str:
    """The text in characters that the encoding has."""
    if text.isascii() or _escaped(text, encoding) == text:
        return text
    users = _users_words()

    def rewrite(word: re.Match[str]) -> str:
        if word[0] in users or _escaped(word[0], encoding) == word[0]:
            return word[0]
        # A word in Greek, or with any other foreign letter, cannot be one of our formulas.
        if re.search(_GREEK * 3, word[0]) or not _SYMBOL.sub("", word[0]).isascii():
            return word[0]
        return _SYMBOL.sub(lambda symbol: _spaced(symbol, word), word[0])

    return _escaped(_WORD.sub(rewrite, text), encoding)


def _escaped(text: str, encoding: str) -> str:
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _spaced(symbol: re.Match[str], word: re.Match[str]) -> str:
    """A symbol's spelling, with a space where it would run into the letter next to it."""
    spelled = _spelling(symbol)
    start, end = (word.start() + offset for offset in symbol.span())
    before, after = word.string[start - 1 : start], word.string[end : end + 1]
    if spelled[0].isalpha() and before.isascii() and before.isalpha():
        spelled = f" {spelled}"
    if spelled[-1].isalnum() and after.isalnum() and not re.match(f"{_RAISED}|{_LOWERED}", after):
        spelled = f"{spelled} "
    return spelled


def _spelling(symbol: re.Match[str]) -> str:
    if symbol.lastgroup:
        plain = unicodedata.normalize("NFKC", symbol[0]).replace("−", "-")
        mark = "^" if symbol.lastgroup == "up" else "_"
        return mark + (plain if len(plain) == 1 or plain.isalnum() else f"({plain})")
    if symbol[0] in _SPELLINGS:
        return _SPELLINGS[symbol[0]]
    name = unicodedata.name(symbol[0], "?").split()[-1]  # such as GREEK SMALL LETTER RHO
    return name.capitalize() if symbol[0].isupper() else name.lower()


def _users_words() -> set[str]:
    """The words with symbols in the files that were read, the command line and the user's code."""
    script = source_text(Path(sys.argv[0])) if sys.argv else None
    code = map(_words_in, [*loaded_texts(), script or b""])
    return _noted_words.union(_words_with_symbols(" ".join(sys.argv)), *code)


def _words_with_symbols(text: str) -> set[str]:
    text = _JSON_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    if text.isascii() or not _SYMBOL.search(text):
        return set()
    return {word[0] for word in _WORD.finditer(text) if _SYMBOL.search(word[0])}


@cache
def _words_in(source: bytes) -> set[str]:
    return _words_with_symbols(source.decode(errors="replace"))
