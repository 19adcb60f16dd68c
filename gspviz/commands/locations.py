"""The flags of the commands that use the library."""

import argparse


def add_workspace_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--home",
        metavar="DIR",
        help="where the library and cache live (default: GSPVIZ_HOME, or your data directory)",
    )
    parser.add_argument(
        "--cache-size",
        type=_gigabytes,
        default="4",
        metavar="GB",
        help="evict the least recently used results past this size (default: 4)",
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run jobs on this Dask cluster; needs gspviz[cluster]",
    )


def _gigabytes(text: str) -> int:
    try:
        if float(text) > 0:
            return int(float(text) * 1e9)
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of gigabytes above 0")
