"""What people call the columns and lines of a cash-flow table."""

import re
from typing import Literal, NamedTuple, TypeAlias, get_args

from valuation.files.notation.units import bare_words, without_unit

Role: TypeAlias = Literal[
    "year",
    "phase",
    "item",
    "unit",
    "amount",
    "revenue",
    "fixed_revenue",
    "grant",
    "cost",
    "capital",
    "operating",
    "variable",
    "net",
    "volume",
    "tariff",
    "ignore",
]
ROLES: tuple[Role, ...] = get_args(Role)
LINE_ROLES: tuple[Role, ...] = (
    "revenue",
    "fixed_revenue",
    "grant",
    "cost",
    "capital",
    "operating",
    "variable",
    "net",
    "volume",
    "tariff",
)

# A heading that starts so is a cost line, whatever else it says. Exports rely on it.
COST_PREFIX = "Cost: "
CASH_FLOW_SHEET = "Cash flows"

_TOTAL = (
    r"(grand |sub ?)?totals?|sum|all( phases)?|consolidated|combined|overall"
    r"|[合總总小共][計计]|[總总]和|合[併并]"
)
_PHASE_NAME = re.compile(
    r"\b(phase|stage|section|tranche|package|fase|etapa)[ _]?(\d+[a-z]?|(?<=[ _])([ivx]+|[a-z]))"
    r"(?![^\W_])|第[\d一二三四五六七八九十]+(期|[階阶]段)",
    re.I,
)
# Wording that makes a line another version of some line, rather than a further amount.
_VERSION = re.compile(
    r"\b((in )?(real|nominal)( terms)?|(un)?(indexed|inflated|escalated)|gross|net(?! of)"
    r"|(prior|previous|last) year|budget(ed)?|actual|forecast"
    r"|(in )?(constant|current) prices"
    r"|(incl|excl|including|excluding|inc|ex|with|before|after|net of) (vat|gst)"
    r"|(base|low|high|best|worst|central|upside|downside)( case| scenario|$))\b"
    r"|[實实][質质]|名目|[含未]稅|去年"
)
_WHOLE_HEADINGS: tuple[tuple[Role, str], ...] = (
    (
        "year",
        r"((fiscal|financial|calendar|project|operating|concession) )?(years?|yr)"
        r"( end(ing|ed)?| no)?|fy|date|period( end(ing)?)?|t|jahr|ann[ée]e|año|ano"
        r"|(西元|民[國国]|[會会][計计])?年[度份別别期]?|日期",
    ),
    (
        "phase",
        r"(project )?(phase|stage|section|tranche|package)s?( name| no| number| id)?|fase|etapa"
        r"|分?期[別别數数]?|[階阶]段(名[稱称])?|工程期[別别]",
    ),
    (
        "item",
        r"(line |cash ?flow )?items?|line|category|type|account|metric|[項项]目|科目|[類类][別别]",
    ),
    ("unit", r"units?|currency|[單单]位"),
    ("amount", r"amount|value|金[額额]"),
    ("ignore", rf"{_TOTAL}|notes?|comments?|remarks?|source|id|no|index|[備备][註注]|unnamed \d+"),
    ("ignore", r"[序編编][號号]"),
)
_GENERIC = (
    r"(total )?(cash )?(costs?|expenses?|expenditures?|outflows?|outgoings|revenues?|income"
    r"|inflows?)( total)?|[總总]?(成本|支出|[收収]入|[費费]用|[現现]金流[入出])([合總总][計计])?"
)


class PhasedName(NamedTuple):
    phase: str
    rest: str


def heading_role(heading: str) -> Role | None:
    """That of a heading such as “Year” or “Notes”, which names no line."""
    words = bare_words(heading)
    return next((role for role, pattern in _WHOLE_HEADINGS if re.fullmatch(pattern, words)), None)


def is_total(text: str) -> bool:
    """Whether it says “Total” or the like, and nothing else."""
    return bool(re.fullmatch(_TOTAL, bare_words(text)))


def mentions_total(text: str) -> bool:
    """Whether it has such a word anywhere, as in “Total opex”."""
    pattern = r"\b(sub ?)?totals?\b|[合總总小][計计]|^[總总]"
    return not text.startswith(COST_PREFIX) and bool(re.search(pattern, bare_words(text)))


def split_phase(text: str) -> PhasedName:
    """The phase that a heading such as “Phase 2 revenue” names, if any, and the rest of it."""
    if text.startswith(COST_PREFIX) or not (match := _PHASE_NAME.search(text)):
        return PhasedName("", text)
    rest = f"{text[: match.start()]} {text[match.end() :]}".replace("( )", "")
    return PhasedName(match[0], " ".join(rest.split()).strip(" _:,-–—"))


def starts_with_phase(text: str) -> bool:
    """As “Phase 2 revenue” does, and “Revenue of phase 2” does not."""
    phase = split_phase(text).phase
    return bool(phase) and text.startswith(phase)


def without_version(heading: str) -> str:
    """What “Opex incl. VAT” or “Revenue (low case)” is a version of."""
    words = " ".join(re.sub(r"[\W_]", " ", without_unit(heading)).casefold().split())
    return words if heading.startswith(COST_PREFIX) else " ".join(_VERSION.sub("", words).split())


def is_generic(heading: str) -> bool:
    """Whether a heading names all costs, or all revenue, rather than one kind."""
    return not heading.startswith(COST_PREFIX) and bool(re.fullmatch(_GENERIC, bare_words(heading)))
