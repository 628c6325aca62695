import pickle
import warnings

import pytest

import compat
from compat.cli.options import options_of
from compat.cli.wording import for_command
from compat.core.messages import Either, Message, Positions, global_option, option


def test_an_error_has_its_file_rows_and_options_as_fields(tmp_path):
    file = tmp_path / "study.csv"
    file.write_text("id,cases,pop\n" + "".join(f"r{i},{'<5' if i else 7},90\n" for i in range(12)))
    with pytest.raises(compat.FileError, match="and 3 more") as caught:
        compat.read_regions(file)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.file, error.rows) == ("study.csv", tuple(range(3, 14)))
        assert error.options == [{"suppressed": 2}]
    assert compat.read_regions(file, **caught.value.options[0]).cases.sum() == 29


def test_a_warning_has_the_same_fields(tmp_path):
    file = tmp_path / "study.csv"
    file.write_text("id,cases,pop\na,1,0\nb,2,10\n")
    with warnings.catch_warnings(record=True, action="always") as heard:
        compat.read_regions(file)
    assert [(each.message.file, each.message.rows) for each in heard] == [("study.csv", (2,))]


def test_a_command_words_the_parts_and_leaves_text_alone(tmp_path):
    file = tmp_path / "study.csv"
    file.write_text("id,cases,pop\na,1,10\nb,2,10\n")
    inner = Message(option(totals="drop"), Either(" here", " there"))
    message = Message("A cell says sum=True (row 0), in ", Positions("row", [1]), ": ", inner)
    assert message == 'A cell says sum=True (row 0), in row 1: totals="drop" here'
    assert for_command(message, options_of(compat.read_regions), compat.read_regions(file)) == (
        "A cell says sum=True (row 0), in study.csv, row 3 [b]: --totals drop there"
    )
    assert global_option(r_defects="fix") == 'compat.options(r_defects="fix")'
