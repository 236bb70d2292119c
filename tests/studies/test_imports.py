from tests.test_layers import among, imports_of

PARTS = [f"runway_mip._studies.{name}" for name in ("experiments", "harness", "analysis")]
PARTS.append("runway_mip._studies.simulation")


def test_the_parts_of_the_studies_import_one_way():
    for depth, part in enumerate(PARTS):
        assert not among(imports_of(part), PARTS[:depth]), part
