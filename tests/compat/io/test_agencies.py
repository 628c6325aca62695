"""The options that the manual gives for each agency's layout read the example files."""

from pathlib import Path

import pytest

from compat import read_regions

pytestmark = pytest.mark.filterwarnings(
    "error::compat.core.messages.InputWarning", "ignore:.*footnote"
)


@pytest.fixture(autouse=True)
def _among_the_examples(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3] / "examples" / "agencies")


def test_cdc_wonder():
    options = {"cases": "Deaths", "where": "Year=2019..2020", "sum": True}
    study = read_regions("wonder.txt", join="gazetteer.txt", **options)
    assert [change.text for change in study.history] == [
        "wonder.txt: kept 12 of 18 rows, where Year=2019..2020.",
        "wonder.txt: summed 12 rows into 6 regions, by 'County Code'.",
        "gazetteer.txt: joined to wonder.txt, its 'GEOID' to 'County Code', for columns "
        "'INTPTLONG', 'INTPTLAT'.",
    ]


def test_state_cancer_profiles_with_a_census_table():
    options = {"cases": "Average Annual Count", "totals": "drop", "suppressed": 2}
    study = read_regions("profiles.csv", join="census.csv", pop="B01003_001E", **options)
    assert (len(study), study.cases.sum(), study.pop.sum()) == (6, 134, 154470)


def test_office_for_national_statistics():
    smallest = read_regions("mid_year.csv", cases="Deaths", totals="drop").names
    assert smallest == ["Ashmoor", "Birchley", "Coldwater", "Dovedale", "Elmstead", "Foxholm"]
    regions = read_regions("mid_year.csv", cases="Deaths", where="Geography=Region").names
    assert regions == ["NORTH", "SOUTH"]


def test_datasus():
    options = {"cases": "Casos", "suppressed": 0, "absent_as_zero": True, "totals": "drop"}
    study = read_regions("tabnet.csv", join="tabnet_population.csv", pop="População", **options)
    assert study.cases.tolist() == [9, 14, 6, 0, 3, 0]


def test_eurostat():
    options = {"cases": "2019", "where": ["indic_de=DEATH", "geo=ZZ??"]}
    study = read_regions("eurostat.tsv", join="eurostat.tsv#pop=2019#where=indic_de=JAN", **options)
    assert study.pop.tolist() == [34830, 18260, 52630, 11570, 27190, 9990]


def test_a_registrys_line_list():
    study = read_regions("registry.csv", count_rows=True, join="people.csv", strata="age")
    assert study.cases.tolist() == [6, 7, 8, 3, 6, 0]
    assert study.expected.round(1).tolist() == [6.2, 5.2, 7.7, 2.7, 5.3, 3.0]


def test_satscan():
    study = read_regions("study.cas", strata="age", longlat=True)
    assert (study.ids[-1], study.cases[-1], study.coords[-1].tolist()) == (
        "Foxholm",
        0,
        [-92.2, 41.3],
    )
