import pytest

from app.errors import UserError


@pytest.mark.parametrize(
    "rows",
    [
        "Jane Example,Fulton,female,pending\nJohn Example,Bibb,male,2020-06-01",
        "Jane Example,Fulton,not yet\nJohn Example,Bibb,2020-06-01",
        "Jane Example,Fulton,adult\nJohn Example,Fulton,34",
        "Jane Example,Fulton,female,confirmed case,date pending\nJohn Example,Bibb,male,1,2020-06-01",
    ],
)
def test_no_value_of_a_list_without_a_header_is_quoted(product, rows):
    with pytest.raises(UserError) as refusal:
        product.run("load", product.write("list.csv", rows))
    assert "Jane" not in str(refusal.value)
