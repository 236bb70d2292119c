import gc

# As the command line does: the libraries' lasting objects would be scanned again and again.
gc.set_threshold(200_000)
