"""The concession and its valuation. It knows nothing of files or pages."""
