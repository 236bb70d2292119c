import pytest

from runway_mip import Flight, InputError, Instance, read, with_separation
from runway_mip._problem.instance import spacing
from tests.files.helpers import refusal, saved
from tests.shared_data import shared_file

PAIR = Instance([Flight("A", (0, 0), flight_class="big"), Flight("B", (0, 0), flight_class="wee")])


def of_classes(*kinds, **settings):
    flights = [
        Flight(str(n), (0, 0), flight_class=flight_class, operation=operation)
        for n, (flight_class, operation) in enumerate(kinds)
    ]
    return Instance(flights, **settings)


@pytest.mark.parametrize(("unit", "time"), [("s", 196), ("min", 196 / 60)])
def test_the_faa_table_comes_in_the_instances_unit(unit, time):
    instance = of_classes(("arr_heavy", None), ("Light", "landing"), time_unit=unit)
    instance = with_separation(instance, "faa")
    assert spacing(instance, *instance.flights) == time


def test_a_weight_class_takes_its_row_from_the_operation():
    instance = of_classes(("medium", "landing"), ("medium", "takeoff"), ("DEP heavy", None))
    classes = [flight.flight_class for flight in with_separation(instance, "faa").flights]
    assert classes == ["arr_large", "dep_large", "dep_heavy"]


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (("jumbo", "landing"), "class 'jumbo'"),
        (("heavy", None), "class 'heavy' and no operation"),
        ((None, "landing"), "no class"),
    ],
)
def test_a_class_that_the_faa_table_lacks_names_the_flight(kind, cause):
    with pytest.raises(InputError, match=f"flight '0' has {cause}, but the FAA table"):
        with_separation(of_classes(kind), "faa")


def test_the_faa_table_is_the_published_one():
    instance = read(shared_file("mixed/mixed-30-1.json"))
    published = with_separation(instance, shared_file("separation/faa-seconds.csv"))
    assert with_separation(instance, "faa") == published


@pytest.mark.parametrize(
    "text",
    [
        "leader\\follower,big,wee\nbig,1,2.5\nwee,3,4\n",
        "Wake times\r\n\r\n;WEE; Big ;Source\r\nbig;2,5;1;x\r\nWee;4;3;y\r\n".encode("utf-16"),
        "big\twee\tleader\n1\t2.5\tbig\n3\t4\twee\n",
    ],
    ids=["clean", "from a spreadsheet", "labels last"],
)
def test_the_row_of_a_matrix_leads(tmp_path, text):
    separation = with_separation(PAIR, saved(tmp_path, text)).separation
    assert separation == {"big": {"big": 1, "wee": 2.5}, "wee": {"big": 3, "wee": 4}}


def test_classes_may_be_numbers(tmp_path):
    path = saved(tmp_path, ",1,2\n1,2,1\n2,3,2\n")
    separation = with_separation(of_classes(("1", None), ("2", None)), path).separation
    assert separation == {"1": {"1": 2, "2": 1}, "2": {"1": 3, "2": 2}}


def test_classes_that_differ_only_in_case_stay_apart(tmp_path):
    path = saved(tmp_path, ",a,A\na,1,2\nA,3,4\n")
    separation = with_separation(of_classes(("a", None), ("A", None)), path).separation
    assert separation == {"a": {"a": 1, "A": 2}, "A": {"a": 3, "A": 4}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",big\nbig,1\n", "flight 'B' has class 'wee'"),
        (",big,wee\nbig,1,\nwee,3,4\n", "flight 'B': the separation table has no time"),
        (",big,wee\nbig,1,-2\nwee,3,4\n", "row 2: the time before 'wee' must be at least 0"),
        (",big,wee\nbig,1,2\nbig,3,4\n", "row 3: the class 'big' is repeated"),
        (",big,big\nbig,1,2\nwee,3,4\n", "the class 'big' is repeated in the header"),
        ("leader,follower,time\nbig,wee,2\n", "the header must name the classes"),
    ],
)
def test_a_bad_matrix_is_refused(tmp_path, text, cause):
    assert cause in refusal(saved(tmp_path, text), lambda path: with_separation(PAIR, path))


def test_seconds_given_to_an_instance_in_minutes_get_a_warning(tmp_path, caplog):
    with_separation(PAIR, saved(tmp_path, ",big,wee\nbig,96,196\nwee,60,82\n"))
    assert "look like seconds" in caplog.text


@pytest.mark.parametrize("label", ["Total", "SUM"])
def test_a_row_of_totals_is_named_as_the_cause(tmp_path, caplog, label):
    table = saved(
        tmp_path, f"leader,H,M,L\nH,1,2,3\nM,1,1,2\nL,1,1,1\n{label},3,4,6\n", "table.csv"
    )
    cause = f"the row '{label}' looks like a row of totals"
    assert cause in refusal(saved(tmp_path, "id,type,target\nA,B744,5\n"), separation=table)
    read(saved(tmp_path, "id,class,target\nA,H,5\n"), separation=table)
    assert cause in caplog.text
