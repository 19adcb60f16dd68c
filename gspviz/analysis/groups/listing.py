"""Assemblies, and the coupling between groups, as tables."""

from collections.abc import Mapping

import numpy as np

from gspviz.analysis.exploring.tables import Table
from gspviz.analysis.groups.assemblies import Assemblies
from gspviz.analysis.groups.categories import Categories, categories
from gspviz.analysis.groups.mixing import GroupCoupling
from gspviz.arrays import Array, Ints

_MOST_NAMED = 3  # categories in an assembly's make-up


def assembly_table(found: Assemblies, attributes: Mapping[str, Array]) -> Table:
    """A row an assembly: its size and information, its make-up, and its activity by label."""
    members = [found.members(number) for number in range(len(found))]
    columns: dict[str, Array] = {
        "Assembly": np.array(found.titles, np.str_),
        "Neurons": found.sizes,
        "Also in another": np.array([np.isin(each, found.also_in[:, 0]).sum() for each in members]),
        "Information (bits)": found.information,
        "Mean correlation": found.correlation,
        "Repeats": found.repeatability,
    }
    for name, values in attributes.items():
        groups = categories(values)
        made_of = [_make_up(groups, each) for each in members]
        columns[f"By {name}"] = np.array(made_of, np.str_)
    for label, rates in zip(found.labels.tolist(), found.activity.T, strict=True):
        columns[f"P(active), {label}"] = rates
    return Table(columns)


def coupling_table(found: GroupCoupling) -> Table:
    """A row for each pair of groups."""
    return Table(
        {
            name.replace("_", " ").capitalize().replace("P ", "p, "): values
            for name, values in found._table().items()
        }
    )


def _make_up(groups: Categories, members: Ints) -> str:
    """Such as "71% pyramidal, 20% PV, 9% SST"."""
    codes = groups.codes[members]
    counts = np.bincount(codes[codes >= 0])
    commonest = [code for code in np.argsort(-counts, kind="stable")[:_MOST_NAMED] if counts[code]]
    return ", ".join(
        f"{counts[code] / len(members):.0%} {groups.names[code]}" for code in commonest
    )
