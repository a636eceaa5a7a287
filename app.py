"""The dashboard's entry point, for ``streamlit run`` and the ``concession`` command."""

import streamlit as st

if __name__ == "__main__":  # run for each visitor
    from valuation.ui.shell import run

    run()
else:  # imported once, by the server
    from valuation.ui import plotly_script, searches
    from valuation.ui.server import GUARDS, announcing

    app = st.App(
        __file__,
        routes=[plotly_script.ROUTE, *searches.ROUTES],
        middleware=[*GUARDS, plotly_script.EARLY_START],
        lifespan=announcing,
    )
