"""What a line of figures is, if its label and unit say so plainly."""

import re
from typing import Literal, TypeAlias, cast

from valuation.caching import cached
from valuation.files.notation import glossary
from valuation.files.notation.dates import plain
from valuation.files.notation.units import CURRENCY, bare_words, stated_unit, without_unit
from valuation.files.notation.vocabulary import COST_PREFIX, Role, heading_role
from valuation.model.inputs.kinds import CostKind

Meaning: TypeAlias = Literal[
    "revenue",
    "cost",
    "tax",
    "depreciation",
    "working capital",
    "volume",
    "tariff",
    "add-back",
    "financing",
    "net",
    "profit",
    "subtotal",
    "balance",
    "counter",
    "quantity",
    "price",
    "ratio",
    "memo",
    "unknown",
]
COSTS: tuple[Meaning, ...] = ("cost", "tax", "depreciation", "working capital")
# A net row may include these, and still agree with lines that leave them out.
SET_ASIDE: tuple[Meaning, ...] = ("financing", "tax", "depreciation")
NOT_MONEY: tuple[Meaning, ...] = ("counter", "quantity", "price", "ratio", "volume", "tariff")

_PHYSICAL = (
    r"[kmgt]?wh|[kmg]w(p|ac|dc|e)?|m3|cmd|mld|litres?|liters?|gal(lons?)?|tonnes?|tons?|tn|[km]t|kg"
    r"|oz|m?bbls?|m?mcf|boe|mmbtu|gj|km|m2|ha|veh(icles?)?|trips?|pax|passengers?|aadt|fte|hours?"
    r"|hrs?|days|tco2e?|persons?|people|households?|connections?|customers?|number|units?|[噸吨度輛辆人戶户]"
    r"|立方(公尺|米)"
)
_KINDS_OF_CUSTOMER = r"vehicles|passengers|households|customers|connections|people|fte"
_QUALIFIER = r" (before|after|incl\w*|excl\w*|inc|ex|with|without|net of|plus)\b.*"
_PREPOSITION = r" (from|of|for|on|in|at|to|during|de|des|del)\b.*|(?<!chiffre) d .*"
_TRAILING = (
    r"( (\d+|[a-z](?<![&o] m)(?<!and m)(?<!& a)|total|fixed|variable|other|real|nominal|gross"
    r"|per year|per annum|(base|low|high) case)){1,4}$|[合總总小][計计]$"
)
_CAPITAL = (
    r"\b(capex|capital|invest\w*|construction|epc|installed|drilling|renewals?|replacements?|lifecycle|build(ing)?"
    r"|land( (cost|acquisition|purchase)s?)?$|inversi[oó]n)\b"
    r"|投[資资]|建[設设造]|工程[費费]|[資资]本支出|투자비|공사비"
)


@cached(8192)
def meaning(label: str, unit: str = "") -> Meaning:
    """What a line with this label and unit is. It is “unknown” unless they say so plainly."""
    if label.startswith(COST_PREFIX):
        return "cost"
    label = re.sub(r"-(in|to|of|on)\b", "", label)  # as in “feed-in” and “waste-to-energy”
    words = bare_words(label)
    cash = _cash(label)
    forms = {words, re.sub(_TRAILING, "", words)} if cash else {words, _head(words, _QUALIFIER)}
    known = (
        name
        for name, pattern in glossary.NOT_CASH.items()
        if any(re.search(pattern, form) for form in forms)
    )
    named = cast(Meaning, next(known, cash or "unknown"))
    if named == "unknown" and heading_role(label) in ("year", "phase"):
        return "counter"
    return _by_unit(label, unit, named) or named


@cached(8192)
def guess_role(heading: str) -> Role | None:
    """What a table's column is for. None if its heading does not say."""
    named = meaning(heading)
    if not heading.startswith(COST_PREFIX) and (role := heading_role(heading)):
        return role
    if named in ("revenue", "volume", "tariff"):
        return named
    if named in COSTS:
        return "cost"
    return None if named == "unknown" else "ignore"


def cost_kind(label: str) -> CostKind:
    """Capital or operating. Whether a cost follows demand is for the user to say."""
    words = bare_words(label)
    capital = re.search(_CAPITAL, words) and not re.search(glossary.WORKING_CAPITAL, words)
    return "capital" if capital and not re.search(r"\b(opex|operating)\b", words) else "operating"


def receipt_kind(label: str) -> Literal["revenue", "fixed_revenue", "grant"]:
    """Money received follows demand, unless its label plainly names a fixed payment or a grant."""
    words = bare_words(label)
    if re.search(glossary.MIXED, words):
        return "revenue"
    if re.search(glossary.FIXED_REVENUE, words):
        return "fixed_revenue"
    is_grant = re.search(glossary.ANY_GRANT, words) and not re.search(glossary.FOR_OPERATION, words)
    return "grant" if is_grant or re.search(glossary.CAPITAL_GRANT, words) else "revenue"


def seems_to_hold(label: str) -> set[Meaning]:
    """What a cost line is, and whether it takes in depreciation or income tax as a part."""
    words = re.sub(r"\b(before|excl\w*|ex|without|net of|pre)\b.*|不含.*", "", plain(label))
    parts: dict[Meaning, str] = {
        "depreciation": glossary.DEPRECIATION,
        "tax": r"\b(income|corporate|corporation|profits?) tax|所得[稅税]|法人税|법인세",
    }
    return {meaning(label)} | {part for part, known in parts.items() if re.search(known, words)}


def _cash(label: str) -> Meaning | None:
    """The last word says what a thing is, unless a preposition or a colon puts that word first."""
    whole = re.sub("[-_]", " ", plain(without_unit(label)))
    if re.search(glossary.AGAINST, re.sub(_QUALIFIER, "", whole)):
        return None
    words = _head(bare_words(label), _QUALIFIER)
    last = _side(_head(words, _PREPOSITION))
    if not last and re.search(glossary.PAID_BY_GRANTOR, words):
        last = "revenue"
    if not last and " of " in words and re.search(r"\bcosts?$", words):
        last = "cost"
    start, *rest = re.split(r"[:,：_]| [-–—] ", label)
    first = _side(bare_words(start)) if rest else None
    if re.match(r"(capex|opex|o ?& ?m) ", words):
        first = last or "cost"
    is_turned = re.search(glossary.TURNING, words) and (not last or " of " in words)
    is_mixed = last and first and last != first and "_" not in label
    if is_turned or is_mixed or (words.startswith("less ") and last == "revenue"):
        return None
    return last or first


def _side(words: str) -> Meaning | None:
    return next(
        (cast(Meaning, s) for s, ends in glossary.CASH.items() if re.search(ends, words)), None
    )


def _head(words: str, cut: str) -> str:
    return re.sub(_TRAILING, "", re.sub(cut, "", words))


def is_unit(text: str) -> bool:
    """Whether a cell beside a label is its unit: USD, €/MWh, %, [1,0]."""
    words = re.sub(CURRENCY, " ", text, flags=re.I) if stated_unit(text).multiplier else text
    known = (
        rf"{_PHYSICAL}|x|index|flag|factor|dates?|p a|per|years?|yr|months?|annum|real|nominal|in"
        r"|[km]|mm|mn|bn|crores?|lakhs?|(thousand|[mb]illion)s?|\d+s?|[千仟百萬万億亿元]+|(krw|\w{3})[km]"
    )
    return bool(re.fullmatch(rf"(({known})\b ?)*", " ".join(re.findall(r"\w+", plain(words)))))


def _by_unit(label: str, unit: str, named: Meaning) -> Meaning | None:
    stated = plain(" ".join([*re.findall(r"[(\[（]([^()\[\]]*)[)\]）]", label), unit])).strip("[] ")
    text = f"{plain(label)} {stated}"
    if re.match(r"%|x$|index$|factor$", stated) and not re.match(r"% of\b", stated):
        return "ratio"
    if re.fullmatch(r"1 ?[,/] ?0|0 ?[,/] ?1|flag|#|dates?|months?|years?", stated):
        return "counter"
    money = re.search(rf"{CURRENCY}|元", text, re.I)
    is_amount = re.search(r"cost|revenue|income|expense|pex\b", text)
    is_price = named == "tariff" or re.search(r"\b(tariff|price|toll|fare)s?\b", text)
    if re.search(rf"(/|\bper )\s?(1?,?000 ?)?({_PHYSICAL})(?![a-z])", text):
        return "tariff" if is_price and not is_amount else "price"
    physical = rf"((million|thousand|000s?|[千萬万]) ?)?({_PHYSICAL})( ?(/|per ) ?\w+| p\.?a\.?)?"
    if money:
        return None
    if not (re.fullmatch(physical, stated) or re.search(r"\b([kmg]wh|m3|tonnes) ?$", text)):
        return None
    if is_amount:  # the unit may say which amount, as in “Toll revenue (vehicles)”
        return None if re.fullmatch(_KINDS_OF_CUSTOMER, stated) else "unknown"
    if named == "tariff":
        return "tariff"
    sold = named == "volume" or re.search(r"generation|production|output|sold|sales", text)
    return "volume" if sold else "quantity"
