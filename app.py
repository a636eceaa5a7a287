import streamlit as st

if __name__ == "__main__":  # run for each visitor
    from valuation.ui.shell import run

    run()
else:  # imported once, by the server
    from valuation.ui.routes import ROUTES
    from valuation.ui.server import GUARDS, announcing

    app = st.App(__file__, routes=ROUTES, middleware=GUARDS, lifespan=announcing)
