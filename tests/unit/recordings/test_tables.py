"""Text and spreadsheets as people save them."""

import numpy as np
import openpyxl
import pytest

import gspviz
from gspviz import InputError
from gspviz.recordings.readers.tables import table
from tests.recording_files import above, states, traces, write_rows

NAMES = ["cell é", "b", "c", "d", "e", "f"]
VALUES = traces() * 1000
ROWS = [["Time (s)", *NAMES], *([t / 10, *x.round(1)] for t, x in enumerate(VALUES.T))]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
X = states().astype(int)


@pytest.fixture
def load(tmp_path):
    def from_text(text, codec="utf-8", **options):
        if not isinstance(text, str):
            return gspviz.load(write_rows(tmp_path / "x.csv", text), **options)
        (tmp_path / "x.csv").write_bytes(text.encode(codec))
        return gspviz.load(tmp_path / "x.csv", **options)

    return from_text


def quoted(form):
    return "".join(",".join(f'"{form(cell)}"' for cell in row) + "\n" for row in ROWS)


SAVED_AS = {
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("cell é", '"cell é"').replace("Time (s)", "t").replace(",", "   "),
    "padding": CLEAN.replace(",", " , "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted": quoted(str),
    "quoted decimal commas": quoted(lambda cell: str(cell).replace(".", ",")),
    "thousands": quoted(lambda cell: cell if isinstance(cell, str) else f"{cell:,}"),
    "titles": "Mouse 3, day 2\nRate,10\n\n" + CLEAN,
    "padded titles": "Mouse 3,,,,,,\nRate,10,,,,,\n,,,,,,\n" + CLEAN,
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": '# a, "b\n' + CLEAN.replace("\n5.0,", "\n% pause, 1, 2, 3, 4, 5, 6\n5.0,"),
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n") + ",,,,,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "row of units": CLEAN.replace("f\n", "f\ns,-,-,-,-,-,-\n"),
    "total and note": CLEAN + "Total,1,2,3,4,5,6\nExported on a Monday\n",
    "decomposed accent": CLEAN.replace("é", "e\u0301").replace("cell ", "cell\u00a0"),
    "index column": "".join(
        f"{n - 1 if n else ''},{t}\n" for n, t in enumerate(CLEAN.split("\n")[:-1])
    ),
}


def assert_as_clean(recording):
    assert np.array_equal(recording.to_array(), above(VALUES))
    assert recording.ids.tolist() == NAMES
    assert np.allclose(recording.times, np.arange(130) / 10)


@pytest.mark.parametrize("how", SAVED_AS)
def test_text_gives_the_same_however_it_was_saved(load, how, monkeypatch):
    monkeypatch.setattr(table, "_BATCH_CELLS", 100)
    assert_as_clean(load(SAVED_AS[how]))


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_gives_the_same_in_any_encoding(load, codec):
    assert_as_clean(load(CLEAN, codec))


def test_a_guessed_code_page_is_reported_and_can_be_set(load):
    text = CLEAN.replace("cell é", "клетка")
    assert "`encoding=`" in load(text, "koi8-r").provenance["warnings"][0]
    assert load(text, "koi8-r", encoding="koi8-r").ids[0] == "клетка"


@pytest.mark.parametrize(
    "rows",
    [
        X,
        X.T,
        np.where(X, "TRUE", "False"),
        [[t / 4, *x] for t, x in enumerate(X.T)],
        [[n + 1, *x] for n, x in enumerate(X)],
        [range(130), *X],
        [["", *range(130)], *([n, *x] for n, x in enumerate(X))],
        [[f'"V{t + 1}"' for t in range(130)], *([f'"{n + 1}"', *x] for n, x in enumerate(X))],
    ],
    ids=["rows", "columns", "words", "times", "index", "numbered", "pandas", "R"],
)
def test_a_matrix_that_names_no_neurons_opens_without_names(load, rows):
    recording = load(rows)
    assert np.array_equal(recording.to_array(), X)
    assert recording.ids is None


def test_a_header_of_cell_numbers_is_not_a_sample(load):
    recording = load([[12, 57, 3, 99, 104, 8], *X.T])
    assert (recording.ids[1], recording.n_samples) == ("57", 130)


def test_named_rows_may_carry_their_positions(load):
    header = ["neuron", "x", "y", *(f"t{t}" for t in range(130))]
    recording = load([header, *([NAMES[n], n, 2.5, *x] for n, x in enumerate(X))])
    assert np.array_equal(recording.to_array(), X)
    assert (recording.ids.tolist(), recording.positions[3].tolist()) == (NAMES, [3, 2.5])


def test_a_condition_column_gives_labels_and_is_no_neuron(load):
    recording = load([[*NAMES, "stimulus"], *([*x, t % 2] for t, x in enumerate(X.T))])
    assert np.array_equal(recording.to_array(), X)
    assert recording.labels[:3].tolist() == ["0", "1", "0"]


def test_a_comma_that_could_mark_thousands_needs_the_option(load):
    text = "a\tb\n" + "1,200\t300\n250\t1,500\n" + "250\t300\n" * 20
    with pytest.raises(InputError, match=r"'1,200'.*decimal="):
        load(text)
    assert load(text, decimal="point").to_array()[:, :2].tolist() == [[1, 0], [0, 1]]


def test_empty_cells_are_missing_and_not_zero(load):
    rows = X.astype(object)
    rows[0, 0], rows[2, 5] = "", "NA"
    recording = load(rows)
    assert np.array_equal(recording.to_array(), np.delete(X, [0, 5], axis=1))
    assert "2 values" in recording.provenance["warnings"][0]


@pytest.mark.parametrize("row", [0, 3, 250])
def test_a_word_among_the_numbers_is_reported_by_row_and_column(load, row):
    rows = states(300, 6).astype(int).astype(object)
    rows[row, 4] = "oops"
    with pytest.raises(InputError, match=f"Row {row + 3}, column 5 holds 'oops'"):
        load([["# a comment"], [], *rows])


@pytest.mark.parametrize(("row", "length"), [(0, 5), (40, 7), (129, 2)])
def test_a_ragged_row_is_reported(load, row, length):
    rows = X.T.tolist()
    rows[row] = [1] * length
    with pytest.raises(InputError, match=f"Row {row + 1} has {length} cells where 6"):
        load(rows)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("neuron,time\nc10,0.01\nc2,0.05\nc10,0.061\n", ["c2", "c10"]),
        ("Time (ms);Unit\n10;8\n50;4\n61;8\n", ["4", "8"]),
        ("8 0.01\n4 0.05\n8 0.061\n", ["4", "8"]),
        ("Time (s), Cell Name, Value\n0.01, C1, 5\n0.05, C0, 3\n0.061, C1, 4\n", ["C0", "C1"]),
    ],
)
def test_a_list_of_events_is_binned(load, text, ids):
    recording = load(text)
    assert recording.to_array().tolist() == [[0, 0, 1, 0], [1, 0, 0, 1]]
    assert recording.ids.tolist() == ids


def test_a_fault_in_the_first_event_is_not_taken_for_a_header(load):
    with pytest.raises(InputError, match="Row 2, column 2"):
        load("neuron,time\na,about 0.1\nb,0.2\na,0.3\nb,0.4\n")


def test_events_at_slow_frames_get_one_bin_a_frame(load):
    recording = load([["time", "cell"], *([t / 10, n] for t, n in np.argwhere(X.T))])
    assert np.array_equal(recording.to_array(), X[:, : recording.n_samples])
    assert recording.counts.sum() == X.sum()


def test_a_matrix_in_long_form_is_a_matrix(load):
    rows = ([n, t, value] for (n, t), value in np.ndenumerate(VALUES))
    assert np.array_equal(load([["cell", "time", "value"], *rows]).to_array(), above(VALUES))


def test_inscopix_status_keeps_accepted_cells_and_props_go_by_name(load, tmp_path):
    props = [["Name", "CentroidX", "CentroidY"], *([NAMES[n], n, 7] for n in range(5, -1, -1))]
    write_rows(tmp_path / "x-props.csv", props)
    status = ["Time(s)/Cell Status", " rejected", " undecided", *[" accepted"] * 4]
    recording = load([[" ", *NAMES], status, *ROWS[1:]])
    assert np.array_equal(recording.to_array(), above(VALUES[2:]))
    assert recording.positions[:, 0].tolist() == [2, 3, 4, 5]
    assert recording.times[1] == 0.1


def test_imagej_takes_one_measure_from_those_interleaved(tmp_path):
    header = [" ", *(f"{measure}{n + 1}" for n in range(6) for measure in ("Area", "Mean"))]
    rows = ([t + 1, *(v for value in x for v in (40, value))] for t, x in enumerate(VALUES.T))
    recording = gspviz.load(write_rows(tmp_path / "Results.xls", [header, *rows], "\t"))
    assert np.array_equal(recording.to_array(), above(VALUES))


def test_a_workbook_opens_at_its_largest_sheet_or_the_one_named(tmp_path):
    book = openpyxl.Workbook()
    for row in states(3, 20).tolist():
        book.active.append(row)
    sheet = book.create_sheet("traces")
    for row in [["Mouse 3"], [], *ROWS]:
        sheet.append(row)
    book.save(tmp_path / "x.xlsx")
    assert_as_clean(gspviz.load(tmp_path / "x.xlsx"))
    assert np.array_equal(gspviz.load(tmp_path / "x.xlsx", var="Sheet").to_array(), states(3, 20))
