"""The compiled posterior of CALI+, from one factor up to a table of rows.

`layout` defines the arrays and `packing` fills them; `checks` says what they must satisfy.
`factors` evaluates a mechanism, and `integrand` a column's family along that column.
`quadrature` integrates over one unknown value, and `joint` over several, by `slopes` and `newton`
or by `particles`. `states` and `hypotheses` weigh sets of measurement errors, and `rows` puts a
row together.
`cali.inference.enumeration.posterior_by_enumeration` is the same sum, written plainly.
"""
