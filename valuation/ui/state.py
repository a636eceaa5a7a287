"""Where Streamlit holds each user's session."""

import streamlit as st

from valuation.ui.session import Session


def current() -> Session:
    if "lab" not in st.session_state:
        st.session_state["lab"] = Session()
    session: Session = st.session_state["lab"]
    return session
