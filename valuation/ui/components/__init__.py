"""What runs in the browser, and the Python that mounts it. Nothing here knows a project."""
