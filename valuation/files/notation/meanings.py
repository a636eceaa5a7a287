"""What a line of figures is, from its label and unit: cash, or one of the things that are not."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

from valuation.files.notation.dates import plain
from valuation.files.notation.units import CURRENCY, bare_words, stated_unit
from valuation.files.notation.vocabulary import COST_PREFIX, guess_role, is_total
from valuation.model.project import CostKind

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
    "unknown",
]
COSTS: tuple[Meaning, ...] = ("cost", "tax", "depreciation", "working capital")
# A net row may include these, and still agree with lines that leave them out.
SET_ASIDE: tuple[Meaning, ...] = ("financing", "tax", "depreciation")

_PHYSICAL = (
    r"[kmgt]?wh|[kmg]w(p|ac|dc|e)?|m3|cmd|mld|litres?|liters?|gal(lons?)?|tonnes?|tons?|tn|[km]t|kg"
    r"|oz|m?bbls?|m?mcf|boe|mmbtu|gj|km|m2|ha|veh(icles?)?|trips?|pax|passengers?|aadt|fte|hours?"
    r"|hrs?|days|tco2e?|persons?|people|households?|connections?|customers?|number|units?|[噸吨度輛辆人戶户]"
    r"|立方(公尺|米)"
)
_KINDS_OF_CUSTOMER = r"vehicles|passengers|households|customers|connections|people|fte"
# The first that matches wins.
_MEANINGS: tuple[tuple[Meaning, str], ...] = (
    (
        "counter",
        r"\b(flags?|counters?|switch|checks?|test|dates?|headcount)\b|\b(number|no) of\b"
        r"|^((model|project|operating|operations?|construction|concession|contract) )?"
        r"(periods?|years?|months?|quarters?|days|hours)( (number|no|index|count|in \w+|of \w+))?$",
    ),
    (
        "ratio",
        r"\bper ?cent(age)?\b|\b(ratios?|factors?|index|indexation|inflation|cpi"
        r"|escalat(ion|or)|degradation|wacc|irr"
        r"|margin|[dl]scr|[lp]lcr|yield|roi|gearing|cost of (capital|debt|equity)|growth)$"
        r"|\b(tax|interest|discount|growth|inflation|exchange|fx|recovery|collection|depreciation"
        r"|escalation|occupancy) rate\b|[長长稅税利現现]率|指[數数]|[係系][數数]",
    ),
    (
        "balance",
        r"\b(cum|cumul\w*|accumulated|balances?|[bc]/f|(brought|carried) forward|[be]op|npv|pv"
        r"|book value|position|nbv|receivables?|(accounts|trade) payables?|outstanding"
        r"|discounted|dcf|present value"
        r"|tax (loss(es)?|basis|base|shield))\b|^(opening|closing|beginning|ending)\b"
        r"(?! costs?\b)|累[計计積]|[餘余][額额]|[現现]值|折[現现]|잔액|누적",
    ),
    (
        "add-back",
        r"\badd(ed)? ?backs?\b|^(add|plus)\b.*\b(depr|amorti[sz]|d ?& ?a)|\bnon cash\b|加回",
    ),
    (
        "profit",
        r"\b(ebit|ebt|pbt|pat|nopat|npat|earnings|taxable|net (income|profit)|profit (before|after)"
        r"|income (before|after)|(pre|post|after) tax (income|profit))\b(?!.*\bdeprec)"
        r"|[稅税][前後后](?!.*[現现]金)|순이익",
    ),
    (
        "net",
        r"\b(cash ?flows?|cf|[unl]?[fn]cf[fe]?|net (cash|flows?|benefits?)|flux)\b|^net$"
        r"|[淨净](現金|现金|[額额])|[現现]金流|현금흐름|キャッシュ.?フロー",
    ),
    (
        "subtotal",
        r"\b(ebitda|cfads|profit|surplus|cash available|basis|operating (income|result))\b"
        r"|소계|합계|이익",
    ),
    (
        "financing",
        r"\b(interests?|idc|principal|repayments?|draw ?downs?|(?<!bad )debt|loans?|borrowings?"
        r"|equity|dividends?|distributions? to|share capital|shareholders?|(re)?financ(ing|e)"
        r"|funding|dsra|mezzanine|(commitment|arrangement|upfront|agency) fees?"
        r"|capital (injection|increase)s?|int[ée]r[êe]ts|dette|intereses|deuda|zinsen)\b"
        r"|利息|[貸贷借]款|[還还]本|股[利本息]|融[資资]|借入|이자(?! ?제외)|차입|배당|금융",
    ),
    (
        "depreciation",
        r"\b(deprecia\w+|deprec|depr|amorti[sz]\w+|d ?& ?a)\b|折[舊旧]|[攤摊][銷销提]|償却|상각",
    ),
    ("working capital", r"\b(working capital|n?wc)\b|[營营][運运][資资]金|運転資[本金]|운전자본"),
    (
        "tax",
        r"^(?!.*\b(property|estate|rates|land|carbon|local|business|sales|excise|fuel|water|severance|payroll"
        r"|credits?|revenues?|costs?|before|after|excl?\w*|incl?(uding)?|net of|pre|post)\b)"
        r".*\b(tax(es|ation)?|cit|imp[ôo]ts?)\b|所得[稅税]|法人税|법인세",
    ),
)
# In English and Chinese the last word says what a thing is: “Debt collection costs” are costs.
_QUALIFIER = r" (before|after|incl\w*|excl\w*|inc|ex|with|without|net of|plus)\b.*"
_PART = r"(of which|o/w|thereof|davon|dont)\b|其中"
_CASH_HEADS: tuple[tuple[Meaning, str], ...] = (
    (
        "revenue",
        r"\b(revenues?( gross)?|sales|income|receipts?|inflows?|grants?|subsid(y|ies))$"
        r"|(收入|收益|流入|[營营]收)$",
    ),
    (
        "cost",
        r"\b(costs?|capex|opex|o ?& ?m|expenses?|expenditures?|outflows?|maintenance|insurance"
        r"|reserve funding|(capex|investment) cash ?flows?)$"
        r"|(成本|[費费]用|支出|流出|投[資资][現现]金流量?)$",
    ),
)
# ...unless one of these comes with it.
_NO_CASH_AFTER_ALL = (
    r"\b(cum|cumul\w*|accumulated|discounted|n?pv of|present value|average|ytd|deferred|accrued"
    r"|retained|taxable|non cash|add(ed)? ?back|cost of (capital|debt)|unit costs?"
    r"|(net|operating|tax) income|interest|financing|finance (costs?|expenses?|income)"
    r"|debt (service|issu\w+)|loans?|borrowings?|bonds?|equity|dividends?|deprecia\w+"
    r"|amorti[sz]\w+|(income )?tax expenses?|working capital)\b|\bper\b|/"
    r"|累[計计積]|[現现]值|[單单]位|利息|融[資资](?!租)|[財财][務务]|折[舊旧]|[攤摊]|所得[稅税]|[淨净]|[貸贷借]款"
)
_NOT_MONEY: tuple[tuple[Meaning, str], ...] = (
    (
        "quantity",
        r"\b(produced|output|generated|consumption|consumed|used?|numbers?|count|area|visits|vehicles"
        r"|capacity|life|units sold)$|(天|人|次|戶|户)[數数]$|面[積积]$|年期$",
    ),
    (
        "ratio",
        r"\b(progress|leverage|recovery|efficiency|availability)$|(?<![費费])率$|[進进]度$|[負负]荷$|[占佔]比$",
    ),
    (
        "price",
        r"\b(energy|labou?r|staff|land|fuel) (price|rate)s?$|\bunit costs?$|^[單单]位(收入|成本)",
    ),
    (
        "balance",
        r"\b(capital (employed|allowances?)|in progress|ytd|average|deferred|accrued"
        r"|retained|cash$)",
    ),
    ("financing", r"\b(bonds?|(sponsor|paid in|paid up) capital|capital contributions?)\b"),
)
_EITHER_WAY = (
    r"\b(credits?|refunds?|rebates?|proceeds|disposals?|salvage|residual|(land|asset) sales?)\b"
)
_MORE_WORDS: tuple[tuple[Meaning, str], ...] = (
    (
        "revenue",
        r"\b(availability|capacity) payments?\b|\b(revenus|chiffre d affaires)\b|売上|수익|매출",
    ),
    (
        "cost",
        r"\b(epc|cogs|decommissioning|handback|lifecycle|royalt(y|ies)|outgoings)\b|投資額|費$|비용|비$",
    ),
)
_CAPITAL = (
    r"\b(capex|capital|invest\w*|construction|epc|installed|drilling|renewals?|replacements?|lifecycle|build(ing)?"
    r"|land( (cost|acquisition|purchase)s?)?$|inversi[oó]n)\b"
    r"|投[資资]|建[設设造]|工程[費费]|[資资]本支出|투자비|공사비"
)


@lru_cache(maxsize=8192)
def meaning(label: str, unit: str = "") -> Meaning:
    if label.startswith(COST_PREFIX):
        return "cost"
    role, words = guess_role(label), bare_words(label)
    head = re.sub(_QUALIFIER, "", words)
    cash = next((found for found, pattern in _CASH_HEADS if re.search(pattern, head)), None)
    if cash == "revenue" and re.search(r"\bcosts? of\b", head):
        cash = "cost"
    if measured := _by_unit(label, unit, role, cash):
        return measured
    if (
        cash
        and not re.search(_NO_CASH_AFTER_ALL, head)
        and "%" not in label
        and not re.match(_PART, head)
    ):
        return cash
    if role in ("volume", "tariff") and not re.search(
        r"\b(cum|cumul\w*|index|factor|flag)\b", head
    ):
        return role
    for found, pattern in (*_MEANINGS, *_NOT_MONEY):
        if re.search(pattern, words) and not (
            found in ("tax", "net") and re.search(_EITHER_WAY, words)
        ):
            return found
    if re.search(_EITHER_WAY, words):
        return "unknown"
    if role in ("revenue", "cost", "volume", "tariff"):
        return role
    if role:
        return "subtotal" if role == "ignore" and (is_total(label) or len(words) > 8) else "counter"
    if "%" in label or re.search(r"\b(share|gross|saving|per|unit)s?\b|/", words):
        return "unknown"
    return next((found for found, pattern in _MORE_WORDS if re.search(pattern, words)), "unknown")


def cost_kind(label: str) -> CostKind:
    """Capital or operating. Whether a cost follows demand is for the user to say."""
    words = bare_words(label)
    capital = re.search(_CAPITAL, words) and meaning(label) != "working capital"
    return "capital" if capital and not re.search(r"\b(opex|operating)\b", words) else "operating"


def seems_to_hold(label: str) -> set[Meaning]:
    """What a cost line is, and whether it takes in depreciation or income tax as a part."""
    words = re.sub(r"\b(before|excl\w*|ex|without|net of|pre)\b.*|不含.*", "", plain(label))
    parts: dict[Meaning, str] = {
        "depreciation": dict(_MEANINGS)["depreciation"],
        "tax": r"\b(income|corporate|corporation|profits?) tax|所得[稅税]|法人税|법인세",
    }
    return {meaning(label)} | {part for part, known in parts.items() if re.search(known, words)}


def is_unit(text: str) -> bool:
    """Whether a cell beside a label is its unit: USD, €/MWh, %, [1,0]."""
    words = re.sub(CURRENCY, " ", text, flags=re.I) if stated_unit(text).multiplier else text
    known = (
        rf"{_PHYSICAL}|x|index|flag|factor|dates?|p a|per|years?|yr|months?|annum|real|nominal|in"
        r"|[km]|mm|mn|bn|crores?|lakhs?|(thousand|[mb]illion)s?|\d+s?|[千仟百萬万億亿元]+|(krw|\w{3})[km]"
    )
    return bool(re.fullmatch(rf"(({known})\b ?)*", " ".join(re.findall(r"\w+", plain(words)))))


def _by_unit(label: str, unit: str, role: str | None, cash: Meaning | None) -> Meaning | None:
    stated = plain(" ".join([*re.findall(r"[(\[（]([^()\[\]]*)[)\]）]", label), unit])).strip("[] ")
    text = f"{plain(label)} {stated}"
    if re.match(r"%|x$|index$|factor$", stated) and not re.match(r"% of\b", stated):
        return "ratio"
    if re.fullmatch(r"1 ?[,/] ?0|0 ?[,/] ?1|flag|#|dates?|months?|years?", stated):
        return "counter"
    per_unit = re.search(rf"(/|\bper )\s?(1?,?000 ?)?({_PHYSICAL})(?![a-z])", text)
    money = re.search(rf"{CURRENCY}|元", text, re.I)
    if per_unit and (
        money or role in ("revenue", "cost", "tariff") or re.search("cost|revenue", text)
    ):
        return "tariff" if role == "tariff" else "price"
    physical = rf"((million|thousand|000s?|[千萬万]) ?)?({_PHYSICAL})( ?(/|per ) ?\w+| p\.?a\.?)?"
    if not money and (
        re.fullmatch(physical, stated) or re.search(r"\b([kmg]wh|m3|tonnes)$", text.strip())
    ):
        if cash and re.fullmatch(_KINDS_OF_CUSTOMER, stated):
            return None  # it says which revenue or cost, as in “Toll revenue (vehicles)”
        if cash and not re.search(r"\bsales\b", text):
            return "unknown"
        sold = role == "volume" or re.search(r"generation|production|output|sold|sales", text)
        return "tariff" if role == "tariff" else "volume" if sold else "quantity"
    return None
