"""Every page's route and title, grouped by the user's job. The first group is always in sight."""

from valuation.content.elements.names import PART_NAMES

MENU: dict[str, dict[str, str]] = {
    "": {"overview": "Overview", "cash_flows": "Cash flows", "sensitivity": "Sensitivity"},
    "Set up": {"new": "New", "open": "Open", "market": "Market", "contract": "Contract"},
    "Analyse": {"decisions": "Decisions", "compare": "Compare", "compound": "Compound value"},
    "Decide": {"grantor": "Grantor", "present": "Present", "reports": "Reports"},
    "Financing": {"funding": "Funding"} | {str(part): name for part, name in PART_NAMES.items()},
    "Reference": {"method": "Method"},
}
