"""Edge lists as people write them."""

import numpy as np
import pytest

from gspviz import InputError, Recording
from gspviz.recordings.edge_list import read_edge_list


def named(ids=None):
    return Recording.from_array(np.eye(3), ids=ids)


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n2 1",
        "\ufeff0,1\r\n\r\n2, 1\r\n",
        "source\ttarget\tweight\n0\t1\t0,5\n2\t1\t1,5",
        "# my network\nneuron_i;neuron_j\n0;1\n2;1",
        "0.000e+00 1.000e+00\n2.000e+00   1.000e+00",
        "0 1 {'weight': 2, 'colour': 3}\n2 1 {}",
        "0 1\n1 0\n2 1\n1 2",
    ],
)
def test_common_layouts_give_the_same_edges(text):
    assert read_edge_list(text, named()).tolist() == [[0, 1], [2, 1]]


def test_names_may_hold_spaces_and_commas_and_mix_with_numbers():
    recording = named(["AVA L", "AVB, R", "#3"])
    assert read_edge_list('AVA L,"AVB, R"\n#3,0', recording).tolist() == [[0, 1], [2, 0]]


def test_where_names_are_numbers_a_number_is_never_a_row():
    recording = named([1, 2, 40])
    assert read_edge_list("1 2\n2 40", recording).tolist() == [[0, 1], [1, 2]]
    with pytest.raises(InputError, match="names '0'"):
        read_edge_list("0 1", recording)


def test_an_exported_edge_table_is_read_by_its_rows():
    table = "Neuron i,Neuron j,Name i,Name j,J (nats)\n1,2,2,40,0.5"
    assert read_edge_list(table, named([1, 2, 40])).tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("i,j", "is empty"),
        ("0 1\n2", "Line 2 .* two neurons"),
        ("0 1\n\n1 3", "Line 3 .* '3'.* from 0 to 2"),
        ("7 8\n0 1", "Line 1 .* '7'"),
        ("AVAL AVAR\n0 1", "Line 1 .* 'AVAL'"),
        ("0 -1", "'-1'"),
        ("0 1.5", r"'1\.5'"),
        ("0 1e999", "'1e999'"),
        ("1 1", "to itself"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read_edge_list(text, named())


def test_an_edge_list_may_have_empty_cells_and_decomposed_accents_but_no_cell_errors():
    recording = named(ids=["Zo\u00eb", "b", "c"])
    assert read_edge_list("Zoe\u0308,b\n,,\nb,c\n", recording).tolist() == [[0, 1], [1, 2]]
    with pytest.raises(InputError, match="#REF!"):
        read_edge_list("#REF!,b\nb,c\n", recording)
