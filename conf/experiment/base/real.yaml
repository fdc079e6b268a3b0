# @package _global_
# The real data sets, from the weakest anomalies to the strongest.
defaults:
  - /data@settings.values.sachs: sachs
  - /data@settings.values.chambers_mid: chambers
  - /data@settings.values.chambers_strong: chambers
  - _self_
  - override /method@detector: flow

settings:
  key: data
  values:
    sachs: {psitect_target: PIP2} # on which the drug acts. The paper has P38: see sachs_table
    chambers_mid: {level: mid}
    chambers_strong: {level: strong}
  ticks:
    sachs: Sachs
    chambers_mid: "Chambers\n(mid)"
    chambers_strong: "Chambers\n(strong)"
