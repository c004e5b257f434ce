"""Tells SQLite's query planner what a large installation looks like.

With no statistics it takes `enterprise_id = ?` for a narrow filter, and reads a whole table to find
one entry. Fixed figures give every installation the plans that the benchmarks measured.
"""

import sqlalchemy as sa

_ROWS = 1_000_000
_LARGE_TABLES = ("revision", "revision_photo", "evidence", "log")
# Distinct values of a column; any other is taken to be nearly unique.
_DISTINCT = {
    "enterprise_id": 1,
    "state": 4,
    "kind": 4,
    "action": 5,
    "material_id": 10,
    "store_id": 3,
    "instrument_id": 30,
    "month": 60,
    "vehicle": 1000,
}


def fix_statistics(connection: sa.Connection) -> None:
    wanted = {
        (table, index, _statistics(connection, index))
        for table in _LARGE_TABLES
        for _, index, *_ in connection.exec_driver_sql(f"PRAGMA index_list({table})").all()
    }
    connection.exec_driver_sql("ANALYZE sqlite_master")  # makes the statistics table
    if set(map(tuple, connection.exec_driver_sql("SELECT * FROM sqlite_stat1"))) != wanted:
        connection.exec_driver_sql("DELETE FROM sqlite_stat1")
        connection.exec_driver_sql("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)", list(wanted))
        connection.exec_driver_sql("ANALYZE sqlite_master")  # loads it


def _statistics(connection: sa.Connection, index: str) -> str:
    """The rows in all, then the rows that match each longer prefix of the index."""
    matches = [_ROWS]
    for _, _, column in connection.exec_driver_sql(f"PRAGMA index_info({index})"):
        matches.append(max(1, matches[-1] // _DISTINCT.get(column, _ROWS)))
    return " ".join(map(str, matches))
