"""``python -m multipers_hom`` is the command ``multipers-hom``."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
