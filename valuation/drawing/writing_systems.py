"""Which East Asian script a text is in. They share characters, but draw them differently."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Script:
    """``families`` are its usual sans-serif fonts on Windows, macOS and Linux."""

    language: str
    encoding: str
    families: tuple[str, ...]

    def is_drawn_by(self, family: str) -> bool:
        """Other fonts, such as Heiti TC, are known by the same last word as Noto's."""
        return family in self.families or family.split()[-1:] == self.families[-1].split()[-1:]


# Characters that several scripts have count as the first's.
_SCRIPTS = (
    Script("zh-TW", "cp950", ("Microsoft JhengHei", "PingFang TC", "Noto Sans CJK TC")),
    Script("zh-CN", "gb2312", ("Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC")),
    _JAPANESE := Script("ja-JP", "cp932", ("Yu Gothic", "Hiragino Sans", "Noto Sans CJK JP")),
    Script("ko-KR", "cp949", ("Malgun Gothic", "Apple SD Gothic Neo", "Noto Sans CJK KR")),
)
_EAST_ASIAN = re.compile("[\u3041-\u30fa\u3400-\u9fff\uac00-\ud7a3]")
_KANA = re.compile("[\u3041-\u30fa]")


def script_of(text: str) -> Script | None:
    if not (characters := set(_EAST_ASIAN.findall(text))):
        return None
    if _KANA.search(text):
        return _JAPANESE
    return max(
        _SCRIPTS, key=lambda s: sum(bool(c.encode(s.encoding, "ignore")) for c in characters)
    )
