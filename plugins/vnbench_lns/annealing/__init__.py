"""What `lns` does where capacity can bind: annealing on a walk, over small moves and rebuilt districts.

`rounds` sets the cores and temperatures, and `energy` what is minimised. `moves` tries changes around one
station. `screen` rebuilds districts in compiled code, and passes on the few changes that look worth slicing.
"""
