_target_: data_gen.logs.spoiled.SpoiledLog
source: servers # or air_handlers, skab, tennessee_eastman
length: 60 # rows of each fault
