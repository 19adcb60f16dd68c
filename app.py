"""Launch the dashboard from a checkout: ``python app.py``."""

from gspviz.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
