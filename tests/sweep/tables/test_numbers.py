from hypothesis import given
from hypothesis import strategies as st

from sweep.tables.numbers import parse_number


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]))
def test_numbers_in_any_locale(value, marks):
    text = f"{value:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, "point" if marks[1] == "." else "comma") == float(f"{value:.2f}")
