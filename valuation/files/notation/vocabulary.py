"""What people call the columns and lines of a cash-flow table."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias, get_args

from valuation.files.notation.units import bare_words, without_unit

Role: TypeAlias = Literal[
    "year",
    "phase",
    "item",
    "unit",
    "amount",
    "revenue",
    "fixed_revenue",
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
LINE_ROLES: tuple[Role, ...] = ROLES[ROLES.index("revenue") : ROLES.index("ignore")]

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
    r"\b((in )?(real|nominal)( terms)?|(un)?indexed|gross|net(?! of)"
    r"|(in )?(constant|current) prices"
    r"|(incl|excl|including|excluding|inc|ex|with|before|after|net of) (vat|gst)"
    r"|(base|low|high|best|worst|central|upside|downside)( case| scenario|$))\b"
    r"|[實实][質质]|名目|[含未]稅"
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
    ("ignore", r"(decision|cost|valuation) year|(net )?cash ?flows?|net|[序編编][號号]"),
)
# The first that matches wins. None marks wording too ambiguous to act on.
_KEYWORDS: tuple[tuple[Role | None, str], ...] = (
    (
        "ignore",
        r"\b(net (cash|flows?|income|benefits?)|operating income|profit|cumulative|npv|pv|irr"
        r"|present value|discount(ed)?|ebitda?|margin|balance|surplus)\b"
        r"|[淨净]([現现]|利|[額额])|利[潤润]|累[計计]|[現现]值|折[現现]|[營营][業业]利益"
        r"|^(of which|o/w|thereof|davon|dont)\b|^其中",
    ),
    (None, r"%|\b(growth|share|index|ratio|inflation|gross|interest|saving)s?\b|[長长]率"),
    (None, r"\bunit costs?\b|\b(cost|revenue)s? ?(per\b|/)(?! ?(year|yr|annum))|[單单]位成本"),
    (
        "revenue",
        r"^(?!.*\b(cost|tax)).*\b(revenues?|income|receipts?|inflows?)\b|收入|收益|[營营]收",
    ),
    (
        "cost",
        r"\b(costs?|capex|opex|o ?& ?m|om|o and m|expenses?|expenditures?|outflows?|outlays?"
        r"|capital|investments?|construction|maintenance|operating|operations?|depreciation|tax(es)?"
        r"|land|insurance|renewals?|replacements?|overheads?|staff|labou?r|energy|spend(ing)?"
        r"|kosten|co[uû]ts?|cost[eo]s?)\b(?!.*\b(volume|days|hours)\b)"
        r"|成本|支出|[費费]用|投[資资]|折[舊旧]|[維维][護护修]|[營营][運运]|[運运][營营維维]|建[設设]"
        r"|工程[費费]",
    ),
    ("tariff", r"\b(tariffs?|price|toll|fare|unit rate)\b|[費费]率|[單单水][價价]|[價价]格"),
    ("volume", r"\b(volumes?|traffic|demand|quantity|qty|throughput|trips)\b|量$"),
    (
        "revenue",
        r"\b(rev|sales|turnover|tolls|benefits?|grants?|subsid(y|ies)|umsatz|erlöse|recettes"
        r"|ingresos|receitas?)\b|[營营][業业][額额]",
    ),
)
_GENERIC = (
    r"(total )?(costs?|expenses?|expenditures?|outflows?|revenues?|income|inflows?)( total)?"
    r"|[總总]?(成本|支出|收入|[費费]用)([合總总][計计])?"
)


@lru_cache(maxsize=8192)
def guess_role(heading: str) -> Role | None:
    if heading.startswith(COST_PREFIX):
        return "cost"
    words = bare_words(heading)
    for role, pattern in _WHOLE_HEADINGS:
        if re.fullmatch(pattern, words):
            return role
    if "%" in heading:
        return None
    return next((role for role, pattern in _KEYWORDS if re.search(pattern, words)), None)


def is_total(text: str) -> bool:
    return bool(re.fullmatch(_TOTAL, bare_words(text)))


def mentions_total(text: str) -> bool:
    pattern = r"\b(sub ?)?totals?\b|[合總总小][計计]|^[總总]"
    return not text.startswith(COST_PREFIX) and bool(re.search(pattern, bare_words(text)))


def split_phase(text: str) -> tuple[str, str]:
    """The phase that a heading such as “Phase 2 revenue” names, if any, and the rest of it."""
    if text.startswith(COST_PREFIX) or not (match := _PHASE_NAME.search(text)):
        return "", text
    rest = f"{text[: match.start()]} {text[match.end() :]}".replace("( )", "")
    return match[0], " ".join(rest.split()).strip(" _:,-–—")


def starts_with_phase(text: str) -> bool:
    phase = split_phase(text)[0]
    return bool(phase) and text.startswith(phase)


def without_version(heading: str) -> str:
    """What “Opex incl. VAT” or “Revenue (low case)” is a version of."""
    words = " ".join(re.sub(r"[\W_]", " ", without_unit(heading)).casefold().split())
    return words if heading.startswith(COST_PREFIX) else " ".join(_VERSION.sub("", words).split())


def is_generic(heading: str) -> bool:
    """Whether a heading names all costs, or all revenue, rather than one kind."""
    return not heading.startswith(COST_PREFIX) and bool(re.fullmatch(_GENERIC, bare_words(heading)))
