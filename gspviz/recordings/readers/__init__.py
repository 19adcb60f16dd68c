"""One module for each format. `gspviz.recordings.formats` describes what they offer."""
