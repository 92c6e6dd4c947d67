"""Trade reports in each of TRACE's layouts."""

import random
from collections import Counter
from itertools import count

import numpy as np
import pytest

from liquidity import InputError
from liquidity.io import read_trades
from liquidity.market import daily_prices, daily_volumes
from tests.support.invented import weekdays

USUAL = {
    "cusip_id": "A",
    "trd_exctn_dt": "2019-01-02",
    "trd_exctn_tm": "10:00:00",
    "entrd_vol_qt": 100,
    "rptd_pr": 99,
    "rpt_side_cd": "S",
    "cntra_mp_id": "C",
}
SHORT = {
    "st": "trc_st",
    "n": "msg_seq_nb",
    "of": "orig_msg_seq_nb",
    "day": "trd_exctn_dt",
    "at": "trd_exctn_tm",
    "size": "entrd_vol_qt",
    "price": "rptd_pr",
    "side": "rpt_side_cd",
    "with": "cntra_mp_id",
    "told": "trd_rpt_dt",
    "asof": "asof_cd",
    "market": "trdg_mkt_cd",
    "wi": "wis_fl",
    "diss": "diss_rptg_side_cd",
}
FIRST, NEXT = "told=2019-01-02", "told=2019-01-03"


def table(reports):
    """From reports such as 'W n=2 of=1 size=50': a status, and what is not as usual."""
    rows = [
        USUAL | {SHORT[k]: v for k, v in (p.split("=") for p in f"st={report}".split())}
        for report in reports
    ]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    lines = [headings, *([str(row.get(heading, "")) for heading in headings] for row in rows)]
    return "\n".join(map(",".join, lines))


@pytest.fixture
def volumes(file):
    return lambda reports: daily_volumes(read_trades(file(table(reports.split("; ")))))


TAPES = {
    "cancel from 2012": ("T n=1; T n=2; X n=1", 100),
    "cancel before 2012": ("T n=1; T n=2 size=7; C n=3 of=1", 7),
    "standard codes": ("M n=1; N n=2 of=1; G n=3; I n=4 of=3 size=7; G n=5; H n=6 of=5", 7),
    "corrected and cancelled": ("T n=1; C n=1; R n=2 of=1 size=7; X n=2 size=7", 0),
    "a cancel copies its pointer": ("T n=1; C n=1; R n=2 of=1 size=7; X n=2 of=1 size=7", 0),
    "corrected twice": ("T n=1; C n=1; R n=2 of=1 size=7; C n=2 size=7; R n=3 of=2 size=9", 9),
    "twice, copying the pointer": ("T n=1; C n=1; R n=2 of=1; C n=2 of=1; R n=3 of=2 size=9", 9),
    "twice before 2012": ("T n=1; W n=2 of=1 size=7; W n=3 of=2 size=9", 9),
    "twice, naming the first": ("T n=1; W n=2 of=1 size=7; W n=3 of=1 size=9", 9),
    "cancelled, naming the first": ("T n=1; W n=2 of=1 size=7; C n=3 of=1 size=7", 0),
    "twins": ("T n=1; T n=2; C n=1; R n=3 of=1 price=98", 200),
    "twins with no numbers": ("T; T; Cancel; Correction price=98", 200),
    "twice with no numbers": ("T; Cancel; Correction size=7; Cancel size=7; Correction size=9", 9),
    "two marked corrections": ("Cancel; Correction; Cancel size=7; Correction size=7", 107),
    "the date corrected": (
        "T n=1; C n=1; R n=2 of=1 day=2019-01-03; T n=1 day=2019-01-03 size=7",
        107,
    ),
    "the date, before 2012": (f"T n=1 {NEXT}; W n=2 of=1 day=2019-01-03 size=7 {NEXT}", 7),
    "padded and floating": ("T n=0000001; C n=2 of=1.0 at=11:00:00; T n=3.0 of=nan size=7", 7),
    "a number reused": ("T n=5; T n=5 size=7 at=11:00:00; Y n=8 of=5 size=7 at=11:00:00", 100),
    "by report date": (f"T n=5 {FIRST}; T n=5 size=7 {NEXT}; W n=6 of=5 size=9 {NEXT}", 109),
    "another day's number": (f"T n=5 {FIRST}; C n=6 of=5 size=7 at=11:00:00 {NEXT}", 100),
    "a reversal's time": ("T; T asof=R at=10:00:01; T size=7", 7),
    "reversed and reported again": ("T; T asof=R; T asof=A at=10:30:00", 100),
    "a reversal of an absent trade": (f"T asof=R {FIRST}; T asof=A {NEXT}", 100),
    "a reversal's own number": ("Y n=2; T n=1; T n=4; C n=4; R n=2 of=4; X n=2", 0),
    "no price": ("T price=NaN; T", 200),
    "a reversal cancelled": ("T n=1; T n=7 asof=R; C n=8 of=7 asof=R", 100),
    "a reversal corrected": ("T n=1; T n=7 asof=R size=9; W n=8 of=7 asof=R", 0),
    "as of X and D": ("T size=7; T asof=X; T asof=D; T asof=A size=2", 9),
    "not secondary": ("T market=P1; T market=P2; T market=S2; T wi=Y; T market=S1 wi=N size=7", 7),
    "corrected to primary": ("T n=1 market=S1; W n=2 of=1 market=P1", 0),
    "caps": ("T size=5MM+ with=D; T size=5MM+ with=D price=98; T size=5MM+; T size=5MM", 20e6),
    "both sides of a cap": ("T size=5MM+ with=D; T size=5MM+ with=D side=B", 5e6),
    "disseminated side": ("T side= with= diss=D; T side= with= diss=B", 100),
    "two columns of sides": ("T with=D; T side= with= diss=S; T side= with= diss=D", 100),
}


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(("reports", "face"), TAPES.values(), ids=TAPES)
def test_what_counts(volumes, reports, face, step):
    assert volumes("; ".join(reports.split("; ")[::step])).values.sum() == face


def test_with_no_numbers_the_order_tells_a_chain(volumes):
    assert volumes("T; Correction size=7; Cancel size=7").values.sum() == 0
    assert volumes("T; Cancel size=7; Correction size=7").values.sum() == 107
    assert volumes("T; Correction size=7; Correction").values.sum() == 100


@pytest.mark.parametrize(
    "time", ["093000", "93000", "93000.0", "0930", "9:30 AM", "0.395833333", "43467.395833333"]
)
def test_spellings_of_a_time(file, time):
    assert read_trades(file(table([f"T at={time.replace(' ', '')}"])))[0].seconds == 34_200


def test_a_time_after_midnight_that_lost_its_zeros(file):
    trades = read_trades(file(table(["T at=930", "T at=0", "T at=140500"])))
    assert [trade.seconds for trade in trades] == [570, 0, 50_700]


@pytest.mark.parametrize("time", ["noon", "25:00:00", "106100", "1000000", "10:00:0"])
def test_an_unreadable_time_is_refused(volumes, time):
    with pytest.raises(InputError, match=f"row 3: the time is '{time}'"):
        volumes(f"T; T at={time}")


@pytest.mark.parametrize(
    ("reports", "note"),
    [
        *((f"T; T {name}=Q", "read as blank: 'Q' (row 3)") for name in ("asof", "market", "wi")),
        *((f"T; T {name}=Q", "read as blank: 'Q' (row 3)") for name in ("with", "side")),
        ("T; T at= with=D", "no time for 1 trade"),
        ("T n=5; T n=5 size=7; W n=6 of=5 size=7", "several reports bear the original's number"),
        ("T at=0930", "read as HHMM"),
        ("T; T market=P1; T wi=Y", "1 report in the primary market, 1 report when-issued"),
        ("T; T asof=R size=7", "1 of the cancels and corrections match no other"),
    ],
)
def test_what_is_told(volumes, reports, note):
    assert note in " ".join(volumes(reports).notes)


def test_a_new_issues_price_is_not_the_days(file):
    trades = read_trades(file(table(["T", "T market=P1 price=100"])))
    assert daily_prices(trades).values.tolist() == [[99]]


def simulated(chance, eras):
    """Reports, and the face that customers truly traded, by day."""
    reports, truth, days = [], Counter(), weekdays(8).astype(str).tolist()
    numbers = {day: count(1) for day in days}

    def send(status, trade, told, own=None, **more):
        own = own or next(numbers[told])
        fields = trade | {"n": own, "told": told} | more
        reports.append(" ".join([status, *(f"{k}={v}" for k, v in fields.items())]))
        return own

    for _ in range(150):
        place = chance.randrange(6)
        new, cancel, correct = eras[place * len(eras) // 6]
        told = days[place + (chance.random() < 0.3)]
        # So few times, sizes and prices that twins are common.
        choices = {"at": ["93000", "140500"], "size": [10, 20, 50], "price": [99, 98.5]}
        trade = {"day": days[place], "market": chance.choice(["S1"] * 5 + ["P1"])}
        trade |= {name: chance.choice(values) for name, values in choices.items()}
        number = send(new, trade, told)
        for _ in range(chance.choice([0, 0, 1, 2, 3])):
            if correct == "R":
                told = chance.choice([told, days[-2]])
                send("C", trade, told, number)
            name = chance.choice(list(choices))
            trade = trade | {name: chance.choice(choices[name])}
            number = send(correct, trade, told, of=number)
        fate = chance.choice(["stands", "stands", "cancelled", "reversed"])
        if fate == "cancelled":
            send(cancel, trade, told, **({"own": number} if cancel == "X" else {"of": number}))
        elif fate == "reversed" and cancel == "X":
            send("Y", trade, days[-1], of=number, asof="R")
        elif fate == "reversed":
            send(new, trade, days[-1], asof="R", at="120000")
        elif trade["market"] == "S1":
            truth[trade["day"]] += trade["size"]
    chance.shuffle(reports)
    return reports, truth


@pytest.mark.parametrize("eras", ["TCW", "TXR", "GHI", "MNO", "TCW TXR"])
def test_a_simulated_tape_gives_its_true_volume(file, eras):
    for seed in range(5):
        reports, truth = simulated(random.Random(seed), eras.split())
        found = daily_volumes(read_trades(file(table(reports))))
        days = np.datetime_as_string(found.dates).tolist()
        assert dict(zip(days, found.values[:, 0].tolist(), strict=True)) == truth
        assert "match no other" not in str(found.notes)
