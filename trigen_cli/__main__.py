"""`python -m trigen_cli` is `trigen`."""

from trigen_cli.cli import main

if __name__ == "__main__":
    main(prog_name="trigen")
