"""The rows' colours."""

from hypothesis import given
from hypothesis import strategies as st

from routing.page.compare import entries
from routing.report import scene

MENU = [choice.entry for choice in entries.menu()]
ROWS = st.lists(
    st.sampled_from([*MENU, "sa:40", "qpu-sim:30", "neal:paper"]), max_size=entries.MOST_ENTRIES, unique=True
)


@given(ROWS)
def test_no_two_rows_share_a_colour_and_a_row_of_the_menu_always_has_the_same(rows):
    colours = dict(zip(rows, scene.colours(rows), strict=True))
    assert len({*colours.values(), scene.DIJKSTRA_COLOUR, scene.TWO_WAY_DIJKSTRA_COLOUR}) == len(rows) + 2
    assert all(colours[row] == scene.colours([row])[0] for row in rows if row in MENU)


def test_a_result_is_named_as_the_page_names_its_row():
    assert [scene.row_name(entries.options_of(entry, {})) for entry in MENU] == MENU
