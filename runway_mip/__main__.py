"""Lets `python -m runway_mip` stand for `runway-mip`."""

from runway_mip._cli.main import run_program

if __name__ == "__main__":
    run_program()
