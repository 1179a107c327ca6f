"""The checks that set invoice lines against expected amounts, under every schedule."""
