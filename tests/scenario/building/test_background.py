import pytest

import vnbench
from vnbench.results.instances import instance_digest

KEYS = {"capacity": 1000, "range": 500}


@pytest.mark.parametrize(
    ("costs", "keys", "currency"),
    [
        ([("cost", "12")], "", ""),
        ([("Rent (EUR/year)", "12")], "", "EUR a year"),
        ([("price", "£1200")], "", "GBP"),
        ([("price", "$12")], "", "$"),
        ([("Cost (kCHF per month)", "12")], "", "thousand CHF a month"),
        ([("Cost (credits)", "12")], "", "in the unit of 'Cost (credits)'"),
        ([("Rent (kEUR/month)", "1"), ("Rent (EUR/year)", "9")], "", "EUR a year"),
        ([("Rent ($)", "1"), ("Rent (AUD)", "9")], "", "AUD"),
        ([("Rent (EUR)", "1"), ("Rent (GBP)", "9")], "", ""),
        ([("Rent (EUR)", "1"), ("Rent (GBP)", "9")], "cost_factor = 1.2", "EUR"),
        ([("Rent (GBP)", "9")], "cost_factor = 1.2", ""),
    ],
)
def test_the_currency_is_that_of_the_costs_as_they_are_added(tmp_path, write, costs, keys, currency):
    text = '[[providers]]\nname = "a"\ndemand = 9\nfield.model = "uniform"\n'
    text += "train = { samples = 1, points = 2 }\n"
    for at, (heading, cell) in enumerate(costs, 1):
        name = write(f"{at}.csv", f"id,x,y,{heading}\ns{at},{1000 * at},2000,{cell}\n")
        text += f'[[stations]]\nfile = "{name}"\ncapacity = 9\nrange = 900\n'
    write("scenario.toml", text + keys)
    assert vnbench.load_scenario(tmp_path)._background.currency == currency


def test_names_and_owners_are_found_or_named_and_change_no_digest(sites):
    text = "id,x,y,Adresse,Opérateur,Held by\na,1000,2000,Quai 1,Un,Ville\nb,1000,2000,Quai 1,Deux,N/A\n"
    found = sites(text, cost=1, **KEYS)
    named = sites(text, cost=1, columns={"owner": "Held by", "name": False}, **KEYS)
    merged = sites(text, cost=1, merge=True, **KEYS)
    assert [
        [each[:2] for each in built._background.listings.values()] for built in (found, named, merged)
    ] == [
        [("Quai 1", "Un"), ("Quai 1", "Deux")],
        [("", "Ville"), ("", "")],
        [("Quai 1", "Un / Deux")],
    ]
    assert instance_digest(found) == instance_digest(named)
