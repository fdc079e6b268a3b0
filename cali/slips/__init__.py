"""How values get recorded wrongly: slips of the hand, and the exact relations that they break."""
