"""`python -m traglast`."""

from traglast.cli.app import main

if __name__ == "__main__":
    main()
