"""Zeros, Cauchy's formula, branches, matrix roots and circulant sampling. None knows a law."""
