"""A line that is plainly an availability payment or a grant does not follow demand."""

import pytest

from valuation import ReadOptions, load_project

pytestmark = pytest.mark.filterwarnings("ignore::valuation.ReadingNote")

YEARS = range(2030, 2038)
TOLLS = [0, 0, 40, 43, 47, 48, 52, 57]
PAID = [30, 35, 0, 0, 0, 0, 0, 0]
CAPITAL = [100, 120, 0, 0, 0, 0, 0, 0]
RUNNING = [0, 0, 9, 9, 10, 12, 11, 13]


@pytest.fixture
def read(tmp_path):
    def project_of(lines, options=None):
        rows = [["item", *YEARS], *([label, *amounts] for label, amounts in lines.items())]
        path = tmp_path / "deal.csv"
        path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
        return load_project(path, options)

    return project_of


def lines_with(label):
    return {"Toll revenue": TOLLS, label: PAID, "Capex": CAPITAL, "O&M": RUNNING}


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("Availability payment", "fixed_revenue"),
        ("Annual availability payments (EUR)", "fixed_revenue"),
        ("Availability revenue", "fixed_revenue"),
        ("UNITARY CHARGE", "fixed_revenue"),
        ("Unitary payment", "fixed_revenue"),
        ("Unitary charge income", "fixed_revenue"),
        ("Fixed revenue", "fixed_revenue"),
        ("Availability fee", "fixed_revenue"),
        ("Pago por disponibilidad", "fixed_revenue"),
        ("可用性付费", "fixed_revenue"),
        ("Capital grant", "grant"),
        ("Grant", "grant"),
        ("Government grants received", "grant"),
        ("Construction subsidy", "grant"),
        ("Viability gap funding", "grant"),
        ("建設補助", "grant"),
        ("Operating grant", "revenue"),
        ("Subsidy", "revenue"),
        ("Fares and availability payments", "revenue"),
    ],
)
def test_a_plain_label_gives_the_kind(read, label, kind):
    flows = read(lines_with(label)).flows
    own = flows.of(kind)[0] - (TOLLS if kind == "revenue" else 0)
    assert own.tolist() == PAID


@pytest.mark.parametrize("label", ["Capital grant", "Availability payment"])
@pytest.mark.parametrize("with_net_row", [False, True])
def test_a_total_of_revenue_does_not_swallow_it(read, label, with_net_row):
    total = [toll + paid for toll, paid in zip(TOLLS, PAID, strict=True)]
    lines = {"Toll revenue": TOLLS, label: PAID, "Total revenue": total}
    lines |= {"Capex": CAPITAL, "O&M": RUNNING}
    if with_net_row:
        costs = zip(total, CAPITAL, RUNNING, strict=True)
        lines["Net cash flow"] = [earned - built - run for earned, built, run in costs]
    [phase] = read(lines).phases
    assert (list(phase.revenue), list(phase.grant or phase.fixed_revenue)) == (TOLLS, PAID)


def test_the_user_s_role_comes_before_the_label(read):
    as_revenue = read(lines_with("Capital grant"), ReadOptions(roles={"Capital grant": "revenue"}))
    assert as_revenue.phases[0].grant is None
    named = read(lines_with("Contribution"), ReadOptions(roles={"Contribution": "grant"}))
    picks = ["revenue=B2:I2@B1:I1", "grant=B3:I3@B1:I1", "capital=B4:I4@B1:I1"]
    picked = read(lines_with("Contribution"), ReadOptions(picks=picks))
    assert list(named.phases[0].grant) == list(picked.phases[0].grant) == PAID
