"""The words by which a label says plainly what its line is. Any other label is asked about."""


def _made_of(core: str, filler: str) -> str:
    """A label that has one of ``core``, and no word but those and ``filler``."""
    return rf"^(?=.*\b({core})\b)(({core}|{filler}|net|total|less|and|&|/|\d+)(?![^\W\d]) ?)++$"


_TAX_BASIS = r"pre|post|before|after|tax|taxes|real|nominal"
_CASH_FLOW = r"cash ?flows?|cf|[unl]?[fn]cf[fe]?"
DEPRECIATION = (
    r"\b(deprecia\w+|deprec|depr|amorti[sz]\w+|d ?& ?a)\b|折[舊旧]|[攤摊][銷销提]|償却|상각"
)
WORKING_CAPITAL = r"\b(working capital|n?wc)\b|[營营][運运][資资]金|運転資[本金]|운전자본"
# These may name a rate or an amount, so only small figures make them a rate.
PERHAPS_A_RATE = (
    r"\b(rate|growth|margin|yield|escalation|degradation|progress|recovery|efficiency|availability"
    r"|leverage|share)$|率$|[進进]度$|[負负]荷$"
)
PERHAPS_SET_ASIDE = (
    r"\b(interest|principal|repay|draw|debt|loan|borrow|equity|dividend|distribut|financ|fund|bond"
    r"|share|sponsor|facilit|tranche|senior|reserve|tax|vat|deprec|amorti|non.?cash)|[稅税息貸贷借股]|融[資资]"
)

# The first that matches wins.
NOT_CASH = {
    "memo": r"^(memo|memorandum|for information|of which|o/w|thereof|davon|dont)\b|^其中",
    "counter": r"\b(flags?|counters?|switch|check|dates?|headcount)$|^(number|no) of\b"
    r"|^(checks?|(days|months|years) in)\b|^((model|project|operating|operations?|construction"
    r"|concession|contract|cost|decision|valuation) )?(periods?|years?|months?|quarters?|days"
    r"|hours)( (number|no|index|count|of \w+))?$",
    "ratio": r"\b(per ?cent(age)?|ratios?|factors?|index|inflation|cpi|escalator|wacc|[dl]scr"
    r"|[lp]lcr|roi|gearing|payback( period)?|(?<!for )irr|cost of (capital|debt|equity)|(tax"
    r"|interest|discount|growth|inflation|exchange|fx|depreciation|escalation) rate)$"
    r"|^(indexation|growth)$|([長长稅税利現现]率|指[數数]|[係系][數数]|[占佔]比|回收期)$",
    "balance": r"^(cum|cumul\w*|accumulated|discounted|npv|pv( of| net|$)|(net )?present value)\b"
    r"|\b(cumulative|discounted|balances?|[bc]/f|(brought|carried) forward|[be]op|npv|dcf|nbv"
    r"|book value|cash position|outstanding|receivables|payables|accounts (receiv|pay)able"
    r"|capital (employed|allowances?)|tax (loss(es)?|basis|base|shield))$"
    r"|^(opening|closing|beginning|ending) (cash|debt|loan)\b"
    r"|^累[計计積]|([餘余][額额]|[現现]值)$|^折[現现]|잔액$|^누적",
    "add-back": r"^add(ed)? ?back\b|\badd(ed)? ?backs?$|^(add|plus)\b.*\b(depr|amorti|d ?& ?a)"
    r"|加回",
    "profit": _made_of(
        r"ebit|ebt|pbt|pat|nopat|npat|profit|taxable|(net|retained) earnings|earnings before"
        r"|net income|income (before|after)|(pre|post|after) tax income",
        rf"{_TAX_BASIS}|operating|gross|income|interest|loss|for|the|year|project|accounting",
    )
    + r"|[稅税][前後后](純益)?$|(利[潤润](总额)?|淨利|利益|이익)$",
    "subtotal": r"\b(ebitda|cfads|operating (income|result|surplus))$|^ebitda\b|^(gross )?margin$"
    r"|^cash (flow )?available\b|^surplus(\W+deficit)?$|^net (change|movement) in cash$"
    r"|^(net )?((invest|financ)ing cash ?flows?|cash ?(flows? )?(from|used in) (invest|financ)ing"
    r"( activities)?)$|(投[資资]|[籌筹融][資资])活[動动].*[現现]金流量?([淨净][額额])?$",
    "net": rf"(?<!capex )(?<!investment )\b({_CASH_FLOW}|net (cash|flows?|benefits?))$"
    rf"|^(net|free) ({_CASH_FLOW})\b(?! from)|^net$|\bfor (the )?(irr|npv)$|^flux\b"
    r"|[淨净](現金|现金|[額额])|(?<!投[資资])[現现]金流量?$|현금흐름|キャッシュ.?フロー|"
    + _made_of(
        rf"{_CASH_FLOW}|net cash",
        rf"{_TAX_BASIS}|free|project|equity|firm|to|from|for|the|operations|operating|activities"
        r"|(un)?levered|(un)?geared|financing|debt|service|capex|investing|investment",
    ),
    "financing": _made_of(
        r"interests?|idc|principal|repayments?|draw ?downs?|debt|loans?|borrowings?|equity|bonds?"
        r"|dividends?|distributions|(re)?financ(ing|e)|dsra|mezzanine|shareholders?|sponsors?"
        r"|(share|paid in|paid up) capital|capital (injection|increase)s?|^funding$"
        r"|(commitment|arrangement|agency) fees?|int[ée]r[êe]ts|dette|intereses|deuda|zinsen",
        r"senior|junior|sub|subordinated|bank|term|new|during construction|paid|received|payments?"
        r"|expenses?|income|costs?|charges?|fees?|service|issue|issuance|receipts|proceeds|drawn?"
        r"|injections?|injected|investment|contributions?|capital|capitali[sz]ed|raised|repaid"
        r"|funding|facility|reserve|amorti[sz]ation|scheduled|from|to|of|on",
    )
    + r"|(利息(支出|費用|费用|收入)?|[貸贷借]款|[還还]本(付息)?|本金|股[利本息]|借入金?"
    r"|[財财][務务][費费]用|이자|차입금?|배당금?)$",
    "depreciation": _made_of(
        r"deprecia\w+|deprec|depr|amorti[sz]\w+|d ?& ?a", r"tax|book|annual|expenses?|charges?"
    )
    + r"|^(?!.*(&|\b(and|incl|excl|before|after)))(deprecia\w+ .*|.* deprecia\w+)$"
    r"|^[^及與与和]*(折[舊旧]|[攤摊][銷销提]|償却|상각)[費费비]?用?$|^折[舊旧].[攤摊]",
    "working capital": _made_of(
        r"working capital|n?wc", r"changes?|movements?|increase|decrease|investment|in|of"
    )
    + r"|([營营][運运][資资]金|運転資[本金]|운전자본)$",
    "tax": _made_of(
        r"tax(es|ation)?|cit|imp[ôo]ts?",
        r"income|corporate|corporation|company|profits?|federal|state|cash|current|(un)?levered"
        r"|paid|payable|payments?|expenses?|charge|on|at|%",
    )
    + r"|(所得[稅税]|法人税等?|법인세)([費费]用)?$",
    "quantity": r"^(?!.*\b(revenue|cash|income|cost)s?\b).*\b(produced|output|generat(ed|ion)"
    r"|numbers?|count|visits|vehicles|passengers|units sold)$|[天人次戶户][數数]$|面[積积]$|年期$",
    "price": r"\b(energy|labou?r|staff|land|fuel) (price|rate)s?$|\bunit costs?$"
    r"|^[單单]位(收入|成本)",
    "tariff": r"^(?!.*\b(purchase|contract|epc|bid|acquisition|construction|sale)\b).*"
    r"\b(tariffs?|price|toll|fare|(unit|toll) rate)$|([費费]率|[單单水][價价]|[價价]格)$",
    "volume": r"\b(volumes?|traffic|demand|quantity|qty|throughput|trips)( sold| \w+ed)?$"
    r"|^volume of\b|量$",
}

# Money received that does not follow demand. A label says so plainly if it has nothing MIXED in.
FIXED_REVENUE = (
    r"\b((availability|unitary)( based)? (payment|charge|fee|revenue|income)s?|capacity payments?"
    r"|^fixed revenues?|pag(o|amento)s? (por|de) disponibilidade?"
    r"|(loyer|paiement|redevance)s? de disponibilit[ée])\b|可用性(付[費费]|服[務务][費费]|收入)"
)
CAPITAL_GRANT = (
    r"\b((capital|capex|construction|investment) subsid(y|ies)|viability gap (funding|payments?)"
    r"|vgf|subvenci[oó]n(es)? de capital|subventions? d (investissement|[ée]quipement)"
    r"|aportes? p[uú]blicos?)\b|(建[設设]|投[資资]|[資资]本)(期)?[補补][助貼贴][款金]?"
)
PAID_BY_GRANTOR = rf"^(annual |total )?({FIXED_REVENUE}|{CAPITAL_GRANT})$"
ANY_GRANT = r"\bgrants?\b"
FOR_OPERATION = r"\b(operat\w+|opex|o ?& ?m|revenue grants?|service|annual|tariff|fare|toll)\b"
MIXED = r"\b(and|plus|incl\w*|excl\w*|ex|before|without|net of|tolls?|fares?|sales)\b|[&+及與与]"

_NEUTRAL = r"((total|other|annual|fixed|variable|direct|initial|general) )*"
# A label ends in one of these, or is one of the terms that start with ^.
CASH = {
    "revenue": r"\b(revenues?|sales|turnover|income|receipts?|inflows?|tolls|fares|grants?"
    r"|subsid(y|ies)|(availability|capacity) payments?|revenus|recettes|ingresos|receitas?"
    rf"|chiffre d affaires)( received| collected)?$|^{_NEUTRAL}(rev|benefits?)$"
    r"|(umsatz|erlöse|[收収][入益]|流入|[營营]收|[營营][業业][額额]|売上高?|수익|매출액?)$",
    "cost": r"\b(costs?|capex|opex|o ?& ?m|o and m|expenses?|expenditures?|outflows?|outlays?"
    r"|outgoings|spend(ing)?|construction|investments?|maintenance|insurance|renewals?|overheads?"
    r"|replacements?|epc|cogs|decommissioning|handback|lifecycle|royalt(y|ies)|reserve funding"
    r"|(capex|investment) cash ?flows?|co[uû]ts?|cost[eo]s?|(property|estate|land|carbon|local"
    r"|business|sales|excise|fuel|water|severance|payroll|withholding) tax(es)?)"
    r"( (paid|works|premiums?|contract|budget|programme))?$"
    rf"|^{_NEUTRAL}(om|capital|operating|operations?|staff|labou?r|energy|land)"
    r"( (works|wages|salaries|acquisition|purchases?|lease|rent))?$"
    r"|(kosten|成本|[費费]用|[經经][費费]|支出|流出|投[資资]([額额]|[現现]金流量?)?|비용)$"
    r"|([維维][護护修持]|修繕|[營营][運运]|[運运][營营維维]|建[設设造]|工程|人[事件工]|管理"
    r"|保[險险険]|土地|用地)[費费]?$|(공사|투자|운영|관리|인건|건설)비$",
}
# Whatever it ends in, a label with one of these may not be cash, or may go the other way.
AGAINST = (
    r"\b(avoid\w*|saved|lost|for(e)?gone|reduced|recover(ed|able)|reimburs(ed|able)|refunded"
    r"|repaid|returned|deferred|accrued|retained|notional|imputed|sunk|opportunity|memo|average"
    r"|marginal|target|required|potential|minimum|maximum|break ?even|non (cash|revenue)|cum|ytd"
    r"|cumul\w*|discounted|present value|taxable|capitali[sz]ed|interest|financ(e|ing)|loans?"
    r"|borrowings?|debt (service|issu\w+)|bonds?|equity|dividends?|working capital"
    r"|shared (revenue|income)s?|(social|economic|external|unit) (cost|revenue|income)s?)\b"
    r"|^pv\b|\bper\b(?! (year|annum))|/(?! ?(year|yr|a\b))|%"
    r"|避免|[節节][省约約]|[減减]少|[損损]失|[遞递]延|返[還还]|[機机社][會会]|平均|[單单]位"
    r"|[現现]值|利息|融[資资](?!租)|[財财][務务]|[淨净]|[貸贷借]款"
)
# These turn a label that starts with a cost or a revenue, as in “Capex recovery”.
TURNING = (
    r"\b(sav|loss|reduc|recover|reimburs|refund|rebate|repay|clawback|shar[ei]|offset|contribut"
    r"|allowance|fund|support|credit|compensat|reserve|payment|relief|proceeds|tax|vat)"
)
