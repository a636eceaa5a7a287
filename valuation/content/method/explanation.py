"""How the values are made, and when not to trust them."""

from valuation.content.elements.blocks import Text

FORMULA = r"C = V e^{-Q_n} N_n(g_1,\dots,g_n) - \sum_{m=1}^{n} K_m e^{-R_m} N_m(h_1,\dots,h_m)"
FORMULA_TERMS = (
    r"h_i = \frac{\ln(V/V_i^*) + R_i - Q_i - S_i/2}{\sqrt{S_i}} \qquad g_i = h_i + \sqrt{S_i} "
    r"\qquad \rho_{ij} = \sqrt{S_i/S_j}"
)

HOW = Text(
    "The staged value is the NPV plus what the choices and terms add",
    [
        "The NPV discounts every year's revenue and costs at the WACC, as if all phases were "
        "certain to be built and demand were on plan.",
        "The staged value keeps that rate and that plan, but lets demand stray from it: a little "
        "each year, by the volatility, and at once when the first phase opens, by the forecast "
        "error. At each gate the concessionaire builds the phase or stops for good, whichever is "
        "worth more under the contract. A phase with a latest year can also wait, year by year.",
        "The verdict is “do not go ahead” if stopping at the first gate is best at planned demand, "
        "or if the staged value is negative. It is “in stages” if, once the first phase is built, "
        "a later one has at least a one-in-ten chance of being dropped. It is marginal if it "
        "changes with 5% more or less demand, tariff, capital cost or operating cost, or if it "
        "goes ahead though the average outcome after tax is a loss.",
        "Dropping a phase drops all the phases after it, but that is no way out of what they owe. "
        "Once the concession has opened, an obliged phase obliges the phases ahead of it, stopping "
        "costs the dearest penalty that is left, and a closing cost is always paid.",
    ],
    folded=True,
)
PUBLISHED = Text(
    "The published method values each phase as a chain of options",
    [
        "The second phase can be built only after the first gate, so it is an option on an option: "
        "a compound option. The compound value adds up one such chain for each phase. The linked "
        "value takes one decision at each gate for all the phases that follow, and the contract "
        "value adds any floor, cap and penalties to it.",
    ],
    folded=True,
)
SYMBOLS = Text(
    "What the symbols mean",
    [
        "V is the present value of a phase's revenue that follows demand, less any variable costs, "
        "and K is the outlay at each of its n gates. "
        "R, Q and S add up the risk-free rate, the payout and the squared volatility from today to "
        "a gate. V* is the critical value, at which paying and stopping are worth the same. N is "
        "the multivariate normal distribution, with correlations ρ.",
        "One gate gives the Black-Scholes formula and two give Geske's. More are solved backwards "
        "from the last gate by numerical integration, with no random numbers.",
    ],
    folded=True,
)
ASSUMES = Text(
    "The method assumes uncertain revenue and known costs",
    [
        "Demand moves at random, with no jump but the forecast error, and all phases rise and fall "
        "together.",
        "Costs are known, and do not fall when demand does unless they are marked as variable. "
        "Revenue that is marked as fixed is known too. Once a phase is begun it runs to the end of "
        "the concession.",
        "A gate has a fixed date unless its phase has a latest year, and no phase is built sooner "
        "than planned. Stopping brings no salvage value, and is free unless the contract sets a "
        "penalty.",
        "Income tax counts if it is set. The values tax a departure from plan at the plan's rate "
        "even in a year of losses, while the outcomes have each path's own tax. Financing counts "
        "only through the WACC.",
    ],
    folded=True,
)
LIMITS = Text(
    "Do not rely on the staged value if stopping is not a real choice",
    [
        "If the contract obliges a later phase, mark it as obliged or give it its trigger. "
        "Otherwise the value counts a right to stop that the concessionaire does not have.",
        "Revenue that is paid for availability must be marked as fixed, and a guarantee entered as "
        "a floor, or the risk and so the flexibility are overstated. Volatility cannot be observed "
        "for a concession, so look at a range.",
        "The capital error widens the outcomes, but has no bias and changes no value. For an "
        "expected overrun, or a political event, compare scenarios.",
        "The values belong to the concessionaire. Its right to stop is a risk that the public "
        "side carries.",
    ],
    folded=True,
)

TEXTS = HOW, PUBLISHED, ASSUMES, LIMITS
