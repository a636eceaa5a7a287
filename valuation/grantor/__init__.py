"""The grantor's questions: what it pays, whether that is good value, and whether terms work."""
