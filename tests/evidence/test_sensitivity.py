"""Each assumption's effect, against the committee's verdict on a file that is changed by hand."""

from pytest import approx

from tests.support.months import OF_MARKET, OF_TERMS, export, holdings, scaled

ROWS = holdings(OF_MARKET, 8)


def test_each_end_and_each_turn_is_what_a_committee_would_find(json_of):
    export("p.csv", OF_MARKET, scaled(ROWS, 3, 4), cash=0)
    found = json_of("sensitivity p.csv --report s.xlsx")

    def committee(assumption, level):
        column = {"adv": 3, "volatility": 4}.get(assumption)
        rows = scaled(scaled(ROWS, 3, 4), column, level) if column else scaled(ROWS, 3, 4)
        export("q.csv", OF_MARKET, rows, cash=0)
        flag = f"--{assumption.replace('_', '-')} {level}"
        flag = f"--assume bid_ask={0.002 * level}" if assumption == "bid_ask" else flag
        other = json_of(f"stress q.csv --policy balanced {'' if column else flag}")
        return other["status"], other["results"][0]["cost_bp"]

    turning = [row for row in found["results"] if row["turns_at"]]
    assert turning == found["results"][: len(turning)] != []
    for row in found["results"]:
        status, cost = committee(row["assumption"], row["low"])
        assert (row["status_at_low"], row["cost_bp_at_low"]) == (status, approx(cost, rel=1e-4))
    for row in turning:
        assert (
            committee(row["assumption"], row["turns_at"])[0] == row["turns_to"] != found["status"]
        )
        nearer = row["turns_at"] * (1.06 if row["turns_at"] < row["assumed"] else 1 / 1.06)
        assert committee(row["assumption"], nearer)[0] == found["status"]
    for row in found["results"]:
        for end in ("low", "high"):
            assert (row[f"headroom_at_{end}"] < 0) == (row[f"status_at_{end}"] != "green")


def test_a_large_class_has_rows_of_its_own(json_of):
    rows = holdings(OF_TERMS, 8)
    export("p.csv", OF_TERMS, [*rows, ["US TREASURY N/B", 8e7, 99, 4, "2034-02-15"]])
    rows = {row["assumption"]: row for row in json_of("sensitivity p.csv")["results"]}
    whole, own = (rows[name]["cost_bp_at_low"] for name in ("adv", "corporate adv"))
    assert whole >= own > rows["treasury adv"]["cost_bp_at_low"]
