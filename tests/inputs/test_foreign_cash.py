"""Cash, and other rows that are left out, in a currency that is not the book's."""

import pytest
from pytest import approx

from liquidity import InputError
from liquidity.io import read_fund

HEADER = "id,asset class,ccy,{},face,price,market value,adv,volatility\n"


def fund_from(tmp_path, heading, rows, **options):
    text = HEADER.format(heading) + f"A1,Bond,USD,{'1' * ('fx' in heading)},25e6,100,25e6,4e6,6%\n"
    (path := tmp_path / "p.csv").write_text(text + rows)
    return read_fund(path, **options)


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("fx_to_base", "C1,Cash,JPY,0.008,3e8,,3e8,,\n"),
        ("fx_per_base", "C1,Cash,JPY,125,3e8,,3e8,,\n"),
        ("fx_to_base", "C1,Cash,JPY,0.008,3e8,,2.4e6,,\n"),
        ("fx_rate", "C1,Cash,JPY,125,3e8,,2.4e6,,\n"),
        ("remark", "C1,Cash,JPY,,3e8,,2.4e6,,\n"),
        ("fx_to_base", "J1,Bond,JPY,0.008,1e9,90,9.1e8,4e8,3%\nC1,Cash,JPY,0.008,,,3e8,,\n"),
        ("fx_to_base", "J1,Bond,JPY,0.008,1e9,90,7.3e6,4e8,3%\nC1,Cash,JPY,0.008,,,2.4e6,,\n"),
    ],
)
def test_it_is_counted_in_the_books_currency(tmp_path, heading, rows):
    assert fund_from(tmp_path, heading, rows).cash == approx(2.4e6)


@pytest.mark.parametrize(("heading", "rate"), [("remark", ""), ("fx_rate", 125)])
def test_with_no_rate_of_a_known_direction_it_must_be_given(tmp_path, heading, rate):
    rows = f"C1,Cash,JPY,{rate},3e8,,3e8,,\n"
    with pytest.raises(InputError, match="cash has no value in the book's currency"):
        fund_from(tmp_path, heading, rows, nav=27.4e6)
    assert fund_from(tmp_path, heading, rows, cash=2.4e6, unmodelled=0).balance.net_assets == 27.4e6
