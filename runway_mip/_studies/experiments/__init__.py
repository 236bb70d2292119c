"""The experiments that the commands run, each a plan of runs and the tables made of them."""
