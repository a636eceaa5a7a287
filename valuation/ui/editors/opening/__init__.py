"""Bringing a file in: its preview, its questions, and pointing at its cells."""
