"""What the product says: sentences, tables and chart descriptions, for pages and reports alike."""
