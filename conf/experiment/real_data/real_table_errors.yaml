# @package _global_
# python run.py experiment=real_table_errors seeds=5
# Are offsets, slipped decimal points and zeros in a real table found and repaired?
defaults:
  - /experiment/base/planted
  - _self_

settings:
  key: data
  values:
    abalone_offset: {table: abalone, error: offset}
    concrete_offset: {table: concrete, error: offset}
    red_wine_offset: {table: red_wine, error: offset}
    air_quality_offset: {table: air_quality, error: offset}
    beijing_offset: {table: beijing, error: offset}
    abalone_decimal: {table: abalone, error: decimal}
    concrete_decimal: {table: concrete, error: decimal}
    red_wine_decimal: {table: red_wine, error: decimal}
    air_quality_decimal: {table: air_quality, error: decimal}
    beijing_decimal: {table: beijing, error: decimal}
    abalone_zero: {table: abalone, error: zero}
    concrete_zero: {table: concrete, error: zero}
    red_wine_zero: {table: red_wine, error: zero}
    air_quality_zero: {table: air_quality, error: zero}
    beijing_zero: {table: beijing, error: zero}
  ticks:
    abalone_offset: "Abalone, offset"
    concrete_offset: "Concrete, offset"
    red_wine_offset: "Red wine, offset"
    air_quality_offset: "Air quality, offset"
    beijing_offset: "Beijing, offset"
    abalone_decimal: "Abalone, decimal"
    concrete_decimal: "Concrete, decimal"
    red_wine_decimal: "Red wine, decimal"
    air_quality_decimal: "Air quality, decimal"
    beijing_decimal: "Beijing, decimal"
    abalone_zero: "Abalone, zero"
    concrete_zero: "Concrete, zero"
    red_wine_zero: "Red wine, zero"
    air_quality_zero: "Air quality, zero"
    beijing_zero: "Beijing, zero"

figures:
  offset:
    kind: points
    settings: [abalone_offset, concrete_offset, red_wine_offset, air_quality_offset, beijing_offset]
    panels:
      - {metric: cell_average_precision, limits: [0, 1.02]}
      - {metric: error_left, log: true, no_change: 1}
      - {metric: overwrite_precision, limits: [0, 1.02]}
      - {metric: overwrite_recall, limits: [0, 1.02]}
  decimal:
    kind: points
    settings: [abalone_decimal, concrete_decimal, red_wine_decimal, air_quality_decimal, beijing_decimal]
    panels: ${figures.offset.panels}
  zero:
    kind: points
    settings: [abalone_zero, concrete_zero, red_wine_zero, air_quality_zero, beijing_zero]
    panels: ${figures.offset.panels}
