"""The compiled posterior of CALI+, from one factor up to a table of rows.

`layout` defines the arrays and `packing` fills them. `factors` evaluates a mechanism, `quadrature`
integrates over one unknown value, `joint` over several, `hypotheses` weighs sets of measurement
errors, and `rows` puts a row together.
`cali.inference.enumeration.posterior_by_enumeration` is the same sum, written plainly.
"""
