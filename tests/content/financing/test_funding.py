import pytest

from tests.builders import with_market
from tests.content.roads import POOR, RICH, road
from valuation.content.financing.bid import bid_of
from valuation.content.financing.funding import funding_summary
from valuation.content.financing.funding_detail import funding_blocks
from valuation.content.financing.lenders import cover_line
from valuation.financing import Funding
from valuation.workspace import Workspace
from valuation.workspace.settings import Targets

LOAN = Funding(0.7, 0.06, 15)  # its service is about 7.4 a year


def steady(revenue):
    return with_market(road(revenue), volatility=0.02)


@pytest.mark.parametrize(
    ("project", "title", "sentence", "columns"),
    [
        (steady(RICH), "are covered", "cover is lost if demand is", "On plan"),
        (road(RICH), "cover fails in the low case in 2043", "a revenue floor", "On plan"),
        (
            road(POOR),
            "cover fails on plan in 2029 and in the low case in 2043",
            "shareholders must make up the debt payments",
            "On plan, too low",
        ),
    ],
)
def test_the_finding_names_each_test_that_fails_and_its_year(project, title, sentence, columns):
    workspace = Workspace(project, funding=LOAN)
    finding = funding_summary(workspace, LOAN).finding
    assert finding.title.endswith(title)
    assert sentence in " ".join(finding.paragraphs)
    assert finding.paragraphs[0].startswith(cover_line(workspace))
    chart = funding_blocks(workspace.case, LOAN).cover
    assert chart.title.startswith(finding.title)
    names = [columns, "Limit on plan", "Low case", "Limit in the low case"]
    assert [series.name for series in chart.series] == names


@pytest.mark.parametrize(("revenue", "side", "sign"), [(RICH, "below", "−"), (POOR, "above", "+")])
def test_a_rich_road_can_bid_below_its_plan_and_a_poor_one_must_bid_above(revenue, side, sign):
    bid = bid_of(Workspace(road(revenue), funding=LOAN), LOAN)
    assert f"% {side} plan earns shareholders 12% a year." in bid.paragraph
    assert bid.card.figure.startswith(sign)


def test_a_bid_that_leaves_shareholders_little_is_too_low_for_lenders():
    def bid(equity_irr):
        targets = Targets(equity_irr=equity_irr)
        return bid_of(Workspace(steady(RICH), funding=LOAN, targets=targets), LOAN)

    assert bid(0.02).card.caption.endswith("but too low for lenders")
    assert "At that tariff, lenders' cover fails on plan" in bid(0.02).paragraph
    assert bid(0.3).card.caption == "From plan, for an equity IRR of 30%"
    assert bid(0.3).paragraph.endswith("both of the lenders' tests are met.")
