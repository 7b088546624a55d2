from tests.support import cli
from verichase import check, load


def test_ratio_replaces_no_file_that_it_names_itself(tmp_path):
    mine = [tmp_path / "ratio-2-1.json", tmp_path / "potential-2-1.json"]
    for file in mine:
        file.write_text("mine")
    outcome = cli("ratio", "--d", 2, "--eps", 1, "--steps", 10, "-o", tmp_path)
    assert [file.read_text() for file in mine] == ["mine", "mine"]
    assert "ratio-2-1-1.json" in outcome.out and load(tmp_path / "ratio-2-1-1.json").d <= 2
    assert check(tmp_path / "potential-2-1-1.json").ok
