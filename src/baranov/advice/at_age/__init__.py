"""The family of stocks at age: every result that has N and F."""
