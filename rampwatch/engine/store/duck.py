"""In-memory DuckDB over Parquet files and frames."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rampwatch.engine.threads import WORKERS

_IN_MEMORY = ":memory:"
_WITH = re.compile(r"\s*WITH\b")


@dataclass(frozen=True)
class Files:
    """Parquet files read as one relation. `types` gives its columns when there are no files."""

    paths: Sequence[Path]
    types: Mapping[str, str]
    padded: bool = False
    """A column of `types` that the files lack is empty: they were stored before their table had it."""

    def select(self) -> str:
        nothing = f"SELECT {', '.join(f'NULL::{t} AS {quoted(c)}' for c, t in self.types.items())} LIMIT 0"
        if not self.paths:
            return nothing
        files = [path for path in self.paths if not is_held(path)]
        names = ", ".join(literal(_no_wildcards(str(path))) for path in files)
        # To match columns by name DuckDB holds every file's footer, which takes gigabytes on a long history.
        differ = len(files) > 1 and len(set(map(_columns_of, files))) > 1
        parts = [f"FROM read_parquet([{names}], union_by_name = {differ}, hive_partitioning = false)"] * bool(names)
        rows = " UNION ALL BY NAME ".join([*parts, *(f"FROM {quoted(p.name)}" for p in self.paths if is_held(p))])
        return f"FROM (({nothing}) UNION ALL BY NAME ({rows}))" if self.padded else rows


def hold(name: str, rows: pa.Table) -> Path:
    """Keep rows in memory, where no file can be written. `Files` reads the result as it would a file's path."""
    with cursor() as connection:
        connection.register("held", rows)
        connection.execute(f"CREATE TABLE IF NOT EXISTS {quoted(name)} AS FROM held")
    return Path(_IN_MEMORY, name)


def is_held(path: Path) -> bool:
    return path.parts[0] == _IN_MEMORY


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def count_where(condition: str) -> str:
    """For a query with many counts. DuckDB gives each FILTER its own copy of every column, which is slow and large."""
    return f"count(CASE WHEN {condition} THEN 1 END)"


@contextmanager
def cursor() -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection for this thread alone, on UTC."""
    with _database().cursor() as connection:
        yield connection


def query(sql: str, /, **bound: Any) -> pd.DataFrame:
    """Run `sql`. Files and frames become relations of their names, and other values `$parameters`."""
    with cursor() as connection:
        return connection.execute(*_statement(connection, sql, bound)).df()


def query_arrow(sql: str, /, **bound: Any) -> pa.Table:
    with cursor() as connection:
        sql, parameters = _statement(connection, sql, bound)
        return connection.sql(sql, params=parameters or None).to_arrow_table()


def _statement(connection: duckdb.DuckDBPyConnection, sql: str, bound: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    parameters, relations = {}, []
    for name, value in bound.items():
        if isinstance(value, Files):
            relations.append(f"{quoted(name)} AS NOT MATERIALIZED ({value.select()})")
        elif isinstance(value, pd.DataFrame | pa.Table):
            connection.register(name, value)
        else:
            parameters[name] = value
    # As one statement, since DuckDB opens the files again for each view made of them.
    if relations:
        own = _WITH.match(sql)
        sql = f"WITH {', '.join(relations)}{',' if own else ''} {sql[own.end() if own else 0 :]}"
    return sql, parameters


@cache
def _database() -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(config={"threads": WORKERS, "autoinstall_known_extensions": False})
    database.execute("SET GLOBAL TimeZone = 'UTC'")
    return database


@lru_cache(maxsize=100_000)
def _columns_of(path: Path) -> int:
    """A hash of the names and types. Files are named by their contents, so it never goes stale."""
    return hash(pq.read_schema(path).remove_metadata().serialize().to_pybytes())


def _no_wildcards(path: str) -> str:
    return re.sub(r"[\[*?]", r"[\g<0>]", path)
