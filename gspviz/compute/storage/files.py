"""Moved to `gspviz.files`."""

from gspviz.files import PARTIAL_SUFFIX, describe_os_error, home_folder, replacing

__all__ = ["PARTIAL_SUFFIX", "describe_os_error", "home_folder", "replacing"]
