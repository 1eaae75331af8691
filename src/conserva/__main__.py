"""`python -m conserva`."""

from conserva.cli import main

if __name__ == "__main__":
    main(prog_name="conserva")
