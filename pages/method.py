from dataclasses import replace

import streamlit as st

from valuation.content.method import explanation, validation
from valuation.files.saved.examples import PUBLISHED_EXAMPLES, example
from valuation.ui.display import long_table, show
from valuation.ui.editors import fields
from valuation.ui.shell import start

start(
    "Method and validation",
    "How the values are made, when not to trust them, and how they compare with published results.",
)

if fields.tabs("method-tab", "Method", "Validation") == "Method":
    show(
        replace(explanation.HOW, folded=False),
        explanation.ASSUMES,
        explanation.LIMITS,
        explanation.PUBLISHED,
    )
    st.latex(explanation.FORMULA)
    st.latex(explanation.FORMULA_TERMS)
    show(explanation.SYMBOLS)
else:
    show(validation.agreement_table(), validation.PROVENANCE)
    for name in PUBLISHED_EXAMPLES:
        show(validation.difference_map(name), source=example(name))
    titles = [example(name).project.name for name in PUBLISHED_EXAMPLES]
    case = PUBLISHED_EXAMPLES[fields.pick("Cell by cell", "validated", titles, width=380)]
    long_table(validation.cells_table(case, flagged=True), "flagged-cells", source=example(case))
    long_table(validation.cells_table(case, flagged=False), "sound-cells", source=example(case))
    show(validation.office_table())
