"""Ordinary tables from R packages, as they are and with slips planted in them."""
