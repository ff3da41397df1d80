"""A second run into one output folder."""

import json

ON_WINE = ("datasets=[wine]", "algorithms=[aimk]")


def names_in(folder):
    return {path.name for path in folder.iterdir() if path.is_file()}


def test_no_old_file_passes_for_new_and_none_of_the_users_is_lost(project):
    out = project.folder / "out"
    project.write("out/notes.txt", "mine")
    project.write("out/table7.md", "mine too")
    project.run("+exp=table6", *ON_WINE)
    first = names_in(out) - {"notes.txt", "table7.md"}
    project.run("+exp=table6", *ON_WINE)
    assert not (out / "earlier").exists()  # The same files again, so nothing was in the way.

    project.write("out/scores.csv", "edited")
    output = project.run("+exp=table7", *ON_WINE)
    assert not (out / "table6.csv").exists()
    assert "earlier/1" in output
    assert names_in(out) == {*json.loads(project.read("out/run.json"))["files"], "run.json", "notes.txt"}
    assert names_in(out / "earlier/1") == first | {"table7.md"}
    assert [project.read(f"out/earlier/1/{name}") for name in ("scores.csv", "table7.md")] == [
        "edited",
        "mine too",
    ]
