"""Many ordinary tables, as they are and with slips planted in them."""
