"""A result in the forms that other programs and ICES take. Each module gives its ``files``."""
