from benchmarks.__main__ import main
from benchmarks.log import read_rows

# Two landings wanted at 10, five apart. The dearer appears last, and the other gives way for 5 + 5.
AIRLAND = "2 0\n0 10 10 99 1 1\n99999 5\n1 10 10 99 9 9\n5 99999\n"


def test_a_replay_is_set_beside_its_reference(tmp_path, capsys):
    (tmp_path / "pair.txt").write_text(AIRLAND)
    (tmp_path / "replay-values.csv").write_text(
        "instance,runways,freeze,cost,displacement,source\n"
        "pair.txt,1,file,5,5,published\n"
        "pair.txt,1,9,40,0,published\n"
    )
    options = ["--data", str(tmp_path), "--results", str(tmp_path), "--only", "pair"]
    assert main(["replay", *options]) == 1
    out = capsys.readouterr().out
    assert "pair-r1-freeze9: it differs from the reference by +12.50%" in out
    assert "pair-r1: it" not in out
    assert [row["cost"] for row in read_rows(tmp_path / "replay.csv")] == [5, 45]
    assert "equals the reference on 1 of these 2" in out
