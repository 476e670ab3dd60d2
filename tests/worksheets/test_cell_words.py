"""Statuses and dates in other languages."""

from datetime import date

import pytest

from .files import read


@pytest.mark.parametrize(
    ("status", "due"),
    [
        ("완료", "2026년 10월 15일"),
        ("Selesai", "15 Oktober 2026"),
        ("TAMAMLANDI", "15 Ekim 2026"),
        ("Completata", "15 ottobre 2026"),
        ("Zakończone", "15 października 2026"),
        ("Выполнено", "15 октября 2026"),
    ],
)
def test_an_action_is_completed_and_dated(status, due):
    [mode] = read(f"Failure mode,S,O,D,Action,Due date,Status\nLeak,8,4,3,New seal,{due},{status}").modes
    assert [(action.status, action.due) for action in mode.actions] == [("completed", date(2026, 10, 15))]


@pytest.mark.parametrize("text", ["없음", "Tidak ada", "Yok", "Nessuna", "Brak", "Нет"])
def test_no_action(text):
    assert read(f"Failure mode,S,O,D,Action\nLeak,8,4,3,{text}").modes[0].actions == []
