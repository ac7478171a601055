"""General numerical methods. Knows no fish."""
