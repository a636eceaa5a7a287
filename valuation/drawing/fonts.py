"""Finding installed fonts for names that the bundled font cannot draw."""

import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"
FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"


@dataclass(frozen=True)
class Coverage:
    families: tuple[str, ...]
    missing: str

    @property
    def warning(self) -> str | None:
        if not self.missing:
            return None
        chinese = any(unicodedata.east_asian_width(c) in "WF" and c.isalpha() for c in self.missing)
        font = (
            "Noto Sans CJK (fonts-noto-cjk on Debian)" if chinese else "a Noto font that has them"
        )
        return (
            f"No installed font can draw “{self.missing[:12]}”, so pictures and the PDF will show "
            f"boxes in their place. Install {font}, and restart."
        )


def coverage(text: str) -> Coverage:
    """The font families that together draw ``text``, and the characters that none does."""
    return _coverage(frozenset(c for c in text if c.isprintable() and not c.isascii()))


@lru_cache(maxsize=64)
def _coverage(characters: frozenset[str]) -> Coverage:
    families, missing = [FAMILY], characters - _drawn(str(FOLDER / "DejaVuSans.ttf"), characters)
    for path in installed_fonts() if missing else ():
        if drawn := _drawn(path, missing):
            font_manager.fontManager.addfont(path)
            families.append(FT2Font(path).family_name)
            if not (missing := missing - drawn):
                break
    return Coverage(tuple(families), "".join(sorted(missing)))


@cache
def installed_fonts() -> list[str]:
    """Plain sans-serif faces first. A last-resort font claims every character but draws boxes."""

    def preference(path: str) -> tuple[bool, bool, bool, str]:
        name = Path(path).name.lower()
        styled = any(word in name for word in ("bold", "italic", "light", "thin", "black", "mono"))
        return styled, "serif" in name, "cjk" not in name, name

    paths = (path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower())
    return sorted(paths, key=preference)


def _drawn(path: str, characters: frozenset[str]) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # a damaged font, or one made of bitmaps
        font = FT2Font(path)
        if font.scalable:
            return frozenset(c for c in characters if font.get_char_index(ord(c)))
    return frozenset()
