from dataclasses import replace

import streamlit as st

from valuation.content import method, validation
from valuation.files.saved.examples import PUBLISHED_EXAMPLES, example
from valuation.ui.display import long_table, show
from valuation.ui.editors import fields
from valuation.ui.shell import start

start(
    "Method and validation",
    "How the values are made, when not to trust them, and how they compare with published results.",
)

if fields.tabs("method-tab", "Method", "Validation") == "Method":
    show(replace(method.HOW, folded=False), method.ASSUMES, method.LIMITS, method.PUBLISHED)
    st.latex(method.FORMULA)
    st.latex(method.FORMULA_TERMS)
    show(method.SYMBOLS)
else:
    show(validation.agreement_table(), validation.PROVENANCE)
    show(*map(validation.difference_map, PUBLISHED_EXAMPLES))
    titles = [example(name).project.name for name in PUBLISHED_EXAMPLES]
    case = PUBLISHED_EXAMPLES[fields.pick("Cell by cell", "validated", titles, width=380)]
    long_table(validation.cells_table(case, flagged=True), "flagged-cells")
    long_table(validation.cells_table(case, flagged=False), "sound-cells")
    show(validation.office_table())
