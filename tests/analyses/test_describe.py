from permtest_cli.analyses.describe import describe
from tests.data.helpers import stat_bytes


def test_what_was_understood_of_a_text_file(read):
    result = describe(read("Title\n\ng;x;y\na;1,5;1\nA;.;<0,5\nb;1,5;3\n".encode("utf-16")))
    attributes, _, strays = result.tables
    facts = {row["Property"]: row["Value"] for row in attributes.rows}
    expected = {"Encoding": "utf-16", "Delimiter": "semicolon", "Decimal mark": "comma"}
    assert facts.items() >= {**expected, "Header": "line 3", "Observations": "3"}.items()
    assert [tuple(row.values()) for row in result.rows] == [
        ("g", "text", 3, 0, 0, 3, "A, a, b"),
        ("x", "numeric", 2, 1, 0, 1, "1.5"),
        ("y", "mixed", 3, 0, 1, 3, "1, 3, <0,5"),
    ]
    assert strays.rows == [{"Column": "y", "Place": "line 5", "Text": "<0,5"}]
    assert "'A' and 'a'" in result.notes[-1]


def test_levels_show_their_codes_and_labels(read):
    content = stat_bytes("dta", {"g": range(1, 8)}, variable_value_labels={"g": {2: "Drug"}})
    (row,) = describe(read(content)).rows
    assert (row["N_LEVELS"], row["LEVELS"]) == (7, "1, 2 = Drug, 3, 4, 5, ...")


def test_the_command_reads_standard_input_and_lists_strays(permtest):
    done = permtest("describe -", "g,y\na,1\nb,<0.5\nb,2\n")
    assert done.status == 0
    assert "Delimiter comma" in done.listing
    assert "y line 3 <0.5" in done.listing
