_target_: data_gen.logs.petshop.PetShop
half: all # or tuning, held_out
