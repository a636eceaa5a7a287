"""Draws content for a browser or as a picture. It decides how things look, never what they say."""
