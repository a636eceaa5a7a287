"""What the server holds for one browser tab, and how entries change it."""
