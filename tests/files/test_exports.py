"""Archives, encodings, footers, lists with no header, chosen rows, prices and pairs."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from runway_mip import read
from runway_mip._problem.instance import spacing
from tests.files.helpers import refusal, saved, workbook

LIST = "id,release,target,duration\nA,1,3,2\nB,2,4,2\n"
YEAR = """id,origin,day,target
A,LGA,1/2/2013,5
B,JFK,1/2/2013,5
C,lga ,2/1/2013,5
D,EWR,1/13/2013,5
"""


def ids(path, **options):
    return "".join(flight.id for flight in read(path, **options).flights)


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped(**{"readme.html": "", "__MACOSX/._a": "", "in/a.csv": data}),
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_packed_file_is_read_within_the_limit(tmp_path, monkeypatch, suffix):
    packed = PACKERS[suffix](LIST.encode())
    assert read(saved(tmp_path, packed, f"flights.csv.{suffix}")) == read(saved(tmp_path, LIST))
    assert "cut off, damaged" in refusal(saved(tmp_path, packed[:-12]))
    monkeypatch.setattr("runway_mip._files.text.content.MOST_BYTES", 2**20)
    bomb = saved(tmp_path, PACKERS[suffix](b"\n" * (2**20 + 1)))
    assert "unpacked, it is larger than the limit of 1 MB" in refusal(bomb)


def test_an_archive_holds_one_file_of_any_format(tmp_path):
    book = workbook(tmp_path, day=[["id", "target"], ["A", 1]]).read_bytes()
    assert ids(saved(tmp_path, zipped(**{"a.xlsx": book}))) == "A"
    assert "holds 'a', 'b': unpack the one" in refusal(saved(tmp_path, zipped(a=LIST, b=LIST)))
    assert "save it as xlsx or CSV" in refusal(saved(tmp_path, zipped(mimetype="", content="")))


def test_an_encoding_may_be_given(tmp_path):
    path = saved(tmp_path, "id,target\nŁódź,1\n".encode("cp1250"))
    assert ids(path, encoding="cp1250") == "Łódź"
    assert "byte 11 is not valid in 'ascii'" in refusal(path, encoding="ascii")
    assert "unknown encoding 'hex'" in refusal(path, encoding="hex")


@pytest.mark.parametrize(
    "footer",
    [
        "Source: an office, its tables, 2024, 5",
        "Fuente: AICM,,,",
        "Times are local, and may change\nPrinted 2024-05-06",
        "\nEND",
        "(2 rows)",
        "```",
        "* estimated\n** cancelled",
        "\nPrinted:,2024-05-06\nPages:,1",
    ],
)
def test_a_footer_is_left_out_and_named_once(tmp_path, caplog, footer):
    assert ids(saved(tmp_path, LIST + footer)) == "AB"
    (message,) = caplog.messages
    assert "as a footer" in message


@pytest.mark.parametrize("remarks", [("", "Note: late"), ("Source: radar", "Source: tower")])
def test_a_flight_that_starts_with_a_remark_is_no_footer(tmp_path, remarks):
    assert ids(saved(tmp_path, "remark,id,target\n{},A,1\n{},B,2\n".format(*remarks))) == "AB"


def test_a_workbook_may_have_a_footer(tmp_path):
    rows = [["id", "target"], ["A", 1], [], ["Made by the tower"]]
    assert ids(workbook(tmp_path, day=rows)) == "A"


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("C", "cut off"),
        ("\nC,3", "cut off"),
        ("Air France 12,3,5,2\nAir France 1", "cut off"),
        ("C,,,", "target is blank"),
        ("Source: us\nC,3,5,2", "row 4: the header has 4 cells"),
    ],
)
def test_a_broken_last_row_is_no_footer(tmp_path, ending, cause):
    assert cause in refusal(saved(tmp_path, LIST + ending))


@pytest.mark.parametrize(
    "text",
    [
        "1,10,2\n2,12,2\n",
        "2\n1\t10\t\n2\t12\t2\n",
        "  1   10  2\n  2   12  2 \n",
        "1,0:10\n2,0:12\n",
    ],
)
def test_a_list_with_no_header_is_read_by_position(tmp_path, text):
    path = saved(tmp_path, text)
    assert "there is no header" in refusal(path)
    flights = read(path, columns={"id": "1", "target": "2"}).flights
    assert [(flight.id, flight.window[0]) for flight in flights] == [("1", 10), ("2", 12)]


def test_a_flight_cannot_be_taken_for_the_header(tmp_path):
    path = saved(tmp_path, "A,10\nB,12\n")
    assert "there is no header" in refusal(path, columns={"id": "A", "target": "10"})


def test_positions_serve_under_a_header_too(tmp_path):
    assert ids(saved(tmp_path, "Vol,Heure\nA,10\n"), columns={"id": "1", "target": "2"}) == "A"
    numbered = saved(tmp_path, "1,2\n3,4\n")
    assert ids(numbered, columns={"id": "1", "target": "2"}) == "3"
    assert ids(numbered, columns={"id": "1", "target": "2"}, header=False) == "13"


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"origin": "LGA"}, "AC"),
        ({"Origin": ["JFK", "EWR"]}, "BD"),
        ({"origin": "LGA", "day": "1/2/2013"}, "A"),
        ({"day": "2013-01-02"}, "AB"),
        ({"target": "05"}, "ABCD"),
    ],
)
def test_where_picks_rows(tmp_path, where, kept):
    assert ids(saved(tmp_path, YEAR), where=where) == kept


def test_where_matches_an_accent_however_it_is_stored(tmp_path):
    path = saved(tmp_path, "id,at,target\nA,Canc\u00fan,1\nB,Cancu\u0301n,1\nC,Cabo,1\n")
    assert ids(path, where={"at": "Cancún"}) == "AB"


@pytest.mark.parametrize(
    ("text", "where", "cause"),
    [
        (YEAR, {"origin": "SFO"}, "no row has 'SFO' under 'origin', which has 'LGA', 'JFK'"),
        (YEAR, {"orign": "LGA"}, "did you mean 'origin'"),
        (YEAR, {"origin": "EWR", "id": "A"}, "no row has all the values"),
        (YEAR.replace("13/", "12/"), {"day": "2013-01-02"}, "give --date-format"),
        (YEAR.replace("B,", "B,x,"), {"origin": "LGA"}, "row 3: the header has 4 cells"),
    ],
)
def test_where_does_not_guess(tmp_path, text, where, cause):
    assert cause in refusal(saved(tmp_path, text), where=where)


def test_the_limit_on_flights_counts_the_rows_kept(tmp_path):
    rows = "".join(f"{n},{n % 20_000},5\r\n" for n in range(50_001))
    path = saved(tmp_path, "id,day,target\r\n" + rows + "x,7,soon")
    assert "limit of 50,000: pick one airport or day with --where" in refusal(path)
    assert ids(path, where={"day": 8}) == "82000840008"
    assert "row 50003:" in refusal(path, where={"day": 7})


@pytest.mark.parametrize("price", ["$1,200.50", "1.200,50 €", "USD 1200.5", "R$ 1200,50"])
def test_a_rate_may_have_a_currency(tmp_path, price):
    path = saved(tmp_path, f"id|target|late_cost\nA|1|{price}\n")
    assert read(path).flights[0].late == ((0, 1200.5),)


@pytest.mark.parametrize(
    ("prices", "cause"), [("$1,€1", "in another currency"), ("5k,1", "must be a finite number")]
)
def test_what_is_no_price_in_one_currency_is_refused(tmp_path, prices, cause):
    assert cause in refusal(saved(tmp_path, f"id,target,early_cost,late_cost\nA,1,{prices}\n"))


@pytest.mark.parametrize("row", ["C,-,5,2,A", "C,3,–,2,A", "C,3,5,--,A", "C,3,5,2,—", "—,3,5,2,A"])
def test_a_dash_is_a_missing_value(tmp_path, row):
    text = f"id,release,target,duration,operation\nA,1,3,2,A\n{row}\nB,-1,3,2,A\n"
    assert ids(saved(tmp_path, text), skip_missing=True) == "AB"


def test_a_spreadsheets_error_is_refused_in_text_too(tmp_path):
    assert "row 2: id holds the error '#REF!'" in refusal(saved(tmp_path, "id,target\n#REF!,1\n"))


@pytest.mark.parametrize(
    "text",
    [
        "id,target,a,b,c\nA,1,-,2,3\nB,1,4,-,5\nC,NA,6,7,-\n",
        "id,target,sB,sC,sA\nA,1,2,3,0\nC,NA,7,0,6\nB,1,0,5,4\n",
    ],
    ids=["in the rows' order", "by id"],
)
def test_pair_columns_stay_with_their_flights(tmp_path, text):
    run = {"separation": "3..5"}
    instance = read(saved(tmp_path, text), columns=run, skip_missing=True)
    first, second = instance.flights
    assert (spacing(instance, first, second), spacing(instance, second, first)) == (2, 4)


@pytest.mark.parametrize(
    ("run", "cause"),
    [("x", "FIRST..LAST"), ("x..x", "1 columns of separations for 2 rows"), ("x..y", "under 'y'")],
)
def test_bad_pair_columns_are_refused(tmp_path, run, cause):
    path = saved(tmp_path, "id,target,x,y\nA,1,0,\nB,1,2,0\n")
    assert cause in refusal(path, columns={"separation": run})


def test_a_column_that_picks_the_rows_is_not_called_ignored(tmp_path, caplog):
    path = saved(tmp_path, "id,target,duration,Origin,gate\nA,5,2,NTH,1\nB,6,2,STH,2\n")
    assert len(read(path, where={"origin": "NTH"}).flights) == 1
    assert caplog.messages == [f"{path}: ignored columns: 'gate'"]


@pytest.mark.parametrize(
    ("cells", "wanted", "options"),
    [
        (("8:05 pm", "8:05 am"), "20:05", {}),
        (("805", "905"), "08:05", {"time_format": "hhmm"}),
        (("23/05/2024 08:05", "23/05/2024 09:05"), "2024-05-23T08:05", {}),
        (("1715000000000", "1715100000000"), "6 May 2024", {"time_format": "unix-ms"}),
    ],
)
def test_where_finds_a_time_however_it_is_spelt(tmp_path, cells, wanted, options):
    path = saved(tmp_path, "id,target\nA,{}\nB,{}\n".format(*cells))
    assert [flight.id for flight in read(path, where={"target": wanted}, **options).flights] == [
        "A"
    ]


@pytest.mark.parametrize("wanted", ["2024-05-23T08:05", "23 May 2024"])
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,date,target\nA,23/05/2024,8:05\nB,24/05/2024,8:05\n", {}),
        ("id,date,target\nA,2024-05-23T00:00:00,08:05\nB,2024-05-24T00:00:00,08:05\n", {}),
        ("id,date,target\nA,45435,08:05\nB,45436,08:05\n", {}),
        (
            "id,y,m,d,target\nA,2024,5,23,805\nB,2024,5,24,805\n",
            {"time_format": "hhmm", "columns": {"date": "y+m+d"}},
        ),
    ],
)
def test_where_lays_a_target_on_its_date(tmp_path, text, options, wanted):
    (flight,) = read(saved(tmp_path, text), where={"target": wanted}, **options).flights
    assert flight.id == "A"


def test_where_does_not_take_a_day_of_service_for_the_date(tmp_path):
    path = saved(tmp_path, "id,date,target\nA,2024-05-23,00:05\n")
    assert "no row has" in refusal(path, where={"target": "2024-05-23"}, day_start="04:00")
