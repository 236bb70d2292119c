"""Lets `python -m runway_mip` stand for `runway-mip`."""

from runway_mip._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
