"""The empirical rules of ICES for stocks with an index: rfb, rb and chr."""
