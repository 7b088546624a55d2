from tests.support import cli


def test_a_saved_case_that_the_user_has_edited_is_kept(tmp_path):
    command = ("hunt", "lemma-3.3", "--examples", 3, "--steps", 0, "-o", tmp_path)
    cli(*command)
    (file,) = tmp_path.iterdir()
    case = file.read_text()
    file.write_text("edited")
    assert f"{file.stem}-1.json" in cli(*command).out
    assert file.read_text() == "edited" and file.with_stem(f"{file.stem}-1").read_text() == case
