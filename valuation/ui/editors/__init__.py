"""Components bound to the workspace: first the general ones, then one module a subject."""
