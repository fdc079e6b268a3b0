# @package _global_
# python run.py experiment=discovery
# Which graph learner serves best? All but the library's own learn from the autoencoder's rows.
defaults:
  - /experiment/base/on_graph
  - /graph@settings.values.truth: truth
  - /graph@settings.values.cali: cali
  - /graph@settings.values.nogam: nogam
  - /graph@settings.values.score: score
  - /graph@settings.values.cam: cam
  - /graph@settings.values.topic: topic
  - /graph@settings.values.notears: notears
  - /graph@settings.values.pc: pc
  - /graph@settings.values.ges: ges
  - /graph@settings.values.lingam: lingam
  - _self_

settings:
  label: Source of the graph
  ticks:
    truth: True graph
    cali: cali.learn_graph
    nogam: NoGAM
    score: SCORE
    cam: CAM
    topic: TOPIC
    notears: NOTEARS-MLP
    pc: PC
    ges: GES
    lingam: DirectLiNGAM
