"""Where the files are that the browser needs. Nothing comes from the internet."""

from importlib.resources import files
from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets"
PLOTLY_JS = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
