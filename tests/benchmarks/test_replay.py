import csv

from benchmarks import replay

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
    assert replay.main(options) == 1
    out = capsys.readouterr().out
    assert "pair-r1-freeze9: cost plus displacement differs from the reference by +12.50%" in out
    assert "pair-r1: cost" not in out
    rows = list(csv.DictReader((tmp_path / "replay.csv").read_text().splitlines()))
    assert [float(row["cost"]) for row in rows] == [5, 45]
    assert "| pair-r1 | 5 + 5 | 5 + 5 | 0 | 2 of 2 | 1 |" in (tmp_path / "replay.md").read_text()
