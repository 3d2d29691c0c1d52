"""Block diagrams, and the report page."""
