"""A study's rows as they come in, in SQLite. Every release must open the journals of earlier ones."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from routing.study.storage.rows import Line, Outcome, Row
from routing.support.errors import RoutingError, first_line

FORMAT_VERSION = 1
_APPLICATION = int.from_bytes(b"qrst")
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE results ({", ".join(Row._fields)}, PRIMARY KEY (trip, setting));
CREATE TABLE lines (trip, setting, {", ".join(Line._fields)}, PRIMARY KEY (trip, setting, kind));
COMMIT;
"""
_ROW = ", ".join(Row._fields)


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def query(self, statement: str, *values: object) -> sqlite3.Cursor:
        return self._database.execute(statement, values)

    @property
    def record(self) -> dict[str, Any] | None:
        """Which study this is. None until something has been run or spent."""
        return self._fact("record") if self.count() or self.qpu_seconds else None

    def begin(self, record: dict[str, Any]) -> None:
        """An earlier release's journal gains the columns that it lacks, and that release can still add to it."""
        present = {name for _, name, *_ in self.query("PRAGMA table_info(results)")}
        for column in Row._fields:
            if column not in present:
                self.query(f"ALTER TABLE results ADD COLUMN {column}")
        self._set_fact("record", record)

    @property
    def qpu_seconds(self) -> float:
        """Access time on a real QPU, with that of trips that left no row."""
        return self._fact("qpu_seconds") or 0.0

    @qpu_seconds.setter
    def qpu_seconds(self, seconds: float) -> None:
        self._set_fact("qpu_seconds", seconds)

    def add(self, outcomes: Sequence[Outcome]) -> None:
        """All of them or, if the process is killed, none."""
        with self._database:
            for row, lines in outcomes:
                self.query(f"INSERT INTO results ({_ROW}) VALUES ({', '.join('?' * len(row))})", *row)
                for line in lines:
                    self.query("INSERT INTO lines VALUES (?, ?, ?, ?, ?)", row.trip, row.setting, *line)

    def count(self, setting: int | None = None) -> int:
        return self.query("SELECT count(*) FROM results WHERE ? IN (0, setting)", setting or 0).fetchone()[0]

    def settings_done(self, trip: int) -> set[int]:
        return {setting for (setting,) in self.query("SELECT setting FROM results WHERE trip = ?", trip)}

    def rows(self, clause: str = "ORDER BY trip, setting") -> Iterator[Row]:
        return map(Row._make, self.query(f"SELECT {_ROW} FROM results {clause}"))

    def lines(self, row: Row) -> list[Line]:
        statement = "SELECT kind, nodes, coordinates FROM lines WHERE trip = ? AND setting = ? ORDER BY kind"
        return list(map(Line._make, self.query(statement, row.trip, row.setting)))

    def _fact(self, name: str) -> Any:
        found = self.query("SELECT value FROM facts WHERE name = ?", name).fetchone()
        return found and json.loads(found[0])

    def _set_fact(self, name: str, value: object) -> None:
        with self._database:
            self.query("REPLACE INTO facts VALUES (?, ?)", name, json.dumps(value))


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    try:
        with closing(sqlite3.connect(path)) as database:
            if not database.execute("SELECT 1 FROM sqlite_master").fetchall():
                database.executescript(_SCHEMA)
            if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
                raise RoutingError(f"{path} is not a study's journal; give another --out folder.")
            if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
                raise RoutingError(
                    f"{path} was written by a later qroute; upgrade, or give another --out folder."
                )
            yield Journal(database)
    except sqlite3.OperationalError as error:
        raise RoutingError(
            f"Cannot use {path} ({first_line(error)}); check the disk's space and permissions."
        ) from error
    except sqlite3.DatabaseError as error:
        raise RoutingError(f"{path} is damaged ({first_line(error)}); give another --out folder.") from error
