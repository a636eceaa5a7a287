"""Option mathematics. It knows nothing of projects, files or pages."""
