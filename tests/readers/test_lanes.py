import tracemalloc

import pytest

from fuzzytp import InputError, Problem, load, solve

LANES = "from,to,cost,capacity\nPune,Goa,(3,4,5),\nPune,Kota,6,\nAgra,Goa,5,\nAgra,Kota,3,12\n"
SUPPLY, DEMAND = "name,supply\nPune,10\nAgra,20\n", "name,demand\nGoa,15\nKota,15\n"
# By hand: Agra sends 12 to Kota and 8 to Goa, and Pune the other 3 and 7.
COST = 12 * 3 + 8 * 5 + 3 * 6 + 7 * 4


@pytest.fixture
def network(write):
    def network(lanes=LANES, supply=SUPPLY, demand=DEMAND):
        return load(write("lanes.csv", lanes), supply=write("s.csv", supply), demand=write("d.csv", demand))

    return network


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"lanes": LANES.replace("from,to,cost", "Warehouse,Store,Shipping cost per ton") + "Source: ERP, May 2026"},
        {
            "lanes": (
                "from,to,mode,a,m,b,cap\nPune,Goa,road,2,3,8\n"
                "Pune,Kota,rail,6,6,6\nAgra,Goa,road,5,5,5\nAgra,Kota,road,3,3,3,12"
            )
        },
        {"supply": "id,plant,supply\n1,Pune,10\n2,Agra,20", "demand": "Shop,2026\nGoa,15\nKota,15\nGrand Total,30"},
        {"lanes": LANES.replace("Goa", "Go\u0308a") + "Total,,,12", "demand": DEMAND.replace("Goa", "Göa")},
        {"supply": "Site,Values\nsupply,name\n10,Pune\n20,Agra"},
        {
            "lanes": (
                "Rates\n\nDestination;Origin;High;Likely;Low;Cap\nGoa;Pune;4,5;4;3,5;\n"
                "Kota;Pune;6;6;6;\nGoa;Agra;5;5;5;\nKota;Agra;3;3;3;12\nEnd"
            )
        },
        {
            "lanes": (
                "from,to,cost_min,cost_max,capacity low,capacity high\n"
                "Pune,Goa,3,5\nPune,Kota,6,6\nAgra,Goa,5,5\nAgra,Kota,3,3,10,14"
            )
        },
        {
            "lanes": LANES.replace("cost,", "Rate (€/t),")
            .replace("capacity", "capacity,carrier")
            .replace("12", "12,Acme")
        },
        {"supply": "Pune,10\nAgra,20", "demand": "Shops\n\nGoa;15\nKota;15\nTotal;30"},
        {
            "supply": "plant,low,likely,high\nAgra,19,20,21\nPune,10,10,10",
            "demand": "site,tonnes\nGoa,(14,15,16)\nKota,15",
        },
    ],
)
def test_a_lane_list_in_any_dress(network, changes):
    assert solve(network(**changes)).cost == COST


def test_unlisted_routes_are_closed_and_headings_are_optional(network):
    assert solve(network("Pune,Goa,4\nAgra,Goa,5\nAgra,Kota,3")).cost == 110


def test_a_table_of_costs_alone_takes_amounts_from_files(network):
    assert solve(network(",Kota,Goa\nAgra,3,5\nPune,6,4")).cost == 110


def test_yaml_names_the_files_beside_it(write):
    write("lanes.csv", LANES), write("d.csv", "name,demand,shortage_cost\nGoa,15,\nKota,25,100")
    solution = solve(load(write("p.yaml", "routes: lanes.csv\nsupply: {Pune: 10, Agra: 20}\ndemand: d.csv")))
    assert solution.unmet_demand == {"Goa": 7, "Kota": 3}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lanes": LANES + "Pune,Goa,9"}, "row 6: the route Pune to Goa is also at .*row 2"),
        ({"lanes": LANES.replace("Agra,Kota", "Agra,Kotta")}, "row 5: 'Kotta' is not a destination. Did you mean Kota"),
        ({"lanes": LANES.replace("capacity", "capcity")}, "'capcity' is unknown. Did you mean capacity"),
        ({"lanes": LANES.replace(",6,", ",six,")}, "row 3, column cost: six is not a number"),
        ({"lanes": "from,to,low,high\nPune,Goa,5,3"}, r"row 2: \[5,3\] is out of order"),
        ({"lanes": "from,to,low,likely,high\nPune,Goa,3,,5"}, "row 2: the points are 3, nothing, 5"),
        ({"supply": SUPPLY + "Pune,4"}, "row 4: 'Pune' is also in row 2"),
        ({"supply": "name,supply\nPune,ten\nAgra,20"}, "row 2, column supply: ten is not a number"),
        ({"lanes": LANES.replace("Agra,Kota", "Agra,")}, "row 5: the destination is empty"),
        ({"lanes": "from,to,cost"}, "nothing below the headings"),
        ({"lanes": "from,to,low,likely,high,max\nPune,Goa,1,2,3,50"}, "unclear what the columns"),
        ({"lanes": "from,to,$/t,min,max\nPune,Goa,1,20,50"}, "unclear what the columns min and max are"),
        ({"lanes": "from,to,cost,max\nPune,Goa,1,50"}, "'max' is unknown. Call it cost or capacity"),
        ({"lanes": LANES.replace(",12", ",x")}, "x could close the route"),
        ({"demand": DEMAND + "Leh,"}, "row 4, column demand: this is empty"),
        ({"supply": DEMAND, "demand": SUPPLY}, "swapped"),
    ],
)
def test_a_fault_in_a_list_is_named(network, changes, message):
    with pytest.raises(InputError, match=message):
        network(**changes)


def test_a_cross_is_no_capacity_however_routes_are_listed(write):
    listed = "routes: [{from: S1, to: D1, cost: 3, capacity: x}]\nsupply: [1]\ndemand: [1]"
    with pytest.raises(InputError, match="route 1, capacity: x could close the route"):
        load(write("p.yaml", listed))
    with pytest.raises(InputError, match="route 1: x could close the route"):
        Problem([3], [1], [1], routes=([0], [0]), capacity=["x"])


def test_a_column_of_profits_points_to_maximize(network):
    assert "--maximize" in dict(network(LANES.replace("cost", "profit")).notes)["profit-column"]


def test_a_lane_list_alone_asks_for_its_amounts(write):
    with pytest.raises(InputError, match="--supply FILE and --demand FILE"):
        load(write("lanes.csv", LANES))


def test_many_names_do_not_allocate_a_table(run, write):
    sites = range(15_000)
    files = [
        write(name, "".join(line.format(k) for k in sites))
        for name, line in (("l", "s{0},d{0},2\n"), ("s", "s{},1\n"), ("d", "d{},1\n"))
    ]
    tracemalloc.start()
    result = run("solve", files[0], "--supply", files[1], "--demand", files[2])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "30,000 (proven)" in result.out and peak < 100e6  # a table of bytes would take 225 MB
    assert "20 largest of 15,000 shipments" in result.prose and "-o plan.csv" in result.prose
