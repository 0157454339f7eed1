"""A file's TeX names and long names, as plain text. No renderer ever sees them as markup."""

from pylatexenc.latex2text import LatexNodes2Text

from boundedlab.models.dynare.mod_file import ModFile, sd_name
from boundedlab.models.dynare.source import shortened

_AS_TEXT = LatexNodes2Text()
_LONGEST_TEX, _LONGEST_NAME = 80, 200


def names_in_words(file: ModFile) -> tuple[dict[str, str], dict[str, str]]:
    """What each parameter means, for tables; and a label for each name that has one, for plots."""
    meanings, labels = {}, {}
    for name in file.kinds:
        symbol = _plain(file.tex_names[name]) if name in file.tex_names else ""
        words = " ".join(file.long_names.get(name, "")[:_LONGEST_NAME].split())
        words = "".join(filter(str.isprintable, words))
        if not (both := ", ".join(one for one in (symbol, words) if one not in ("", name))):
            continue
        labels[name] = f"{words} ({symbol or name})" if words not in ("", name) else symbol
        if file.kinds[name] == "parameter":
            meanings[name] = both
        elif file.kinds[name] == "shock":
            meanings[sd_name(name)] = f"SD of {both}"
    return meanings, labels


def _plain(tex: str) -> str:
    try:
        return shortened(_AS_TEXT.latex_to_text(tex[:_LONGEST_TEX]))
    except Exception:  # A macro that lacks its arguments can raise anything there.
        return shortened(tex)
