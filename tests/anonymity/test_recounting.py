import pytest

from teams.rating.recounting import answers_needed


@pytest.mark.parametrize(
    ("before", "raters", "needed"),
    [(1, 1, 1), (1, 5, 2), (2, 2, 2), (3, 3, 2), (8, 8, 5), (8, 3, 2), (4, 9, 3), (3, 1, 2)],
)
def test_how_many_answers_replace_a_cell(before, raters, needed):
    assert answers_needed(before=before, raters=raters) == needed
