"""Whether each report answers and fits its reader, and whether the workspace is whole. Nothing is stored."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.importer import import_paths
from rampwatch.engine.sources.oasis_reports import FILE, declarations
from rampwatch.engine.sources.reader import Options
from rampwatch.engine.sources.readers import eia930, oasis
from rampwatch.engine.sources.services import eia
from rampwatch.engine.sources.services.arrivals import as_uploads
from rampwatch.engine.sources.services.client import Patience
from rampwatch.engine.sources.services.plan import fetches, is_current, plan
from rampwatch.engine.sources.services.reports import EIA_930, Report, find_report
from rampwatch.engine.store.changes import Change, by_table
from rampwatch.engine.store.partitions import Piece
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.workspace import Workspace
from rampwatch.engine.words import counted

OK, UNCHECKED, FAILED = "ok", "unchecked", "failed"


class Check(NamedTuple):
    subject: str
    result: str
    detail: str


class _Trial(Workspace):
    """Counts the rows of an import, and stores none."""

    def commit(self, pieces: Iterable[Piece], *record: Any, **options: Any) -> list[Change]:
        return by_table(Change(piece.table.name, len(piece.rows)) for piece in pieces)


def check_report(report: Report, day: date, patience: Patience) -> Check:
    """One request: a day of its coarsest series, or the first rows of EIA's file."""
    try:
        files = _sample(report, day, patience)
    except RampwatchError as error:
        return Check(report.name, FAILED, f"No usable answer: {error}")
    if not files:
        return Check(report.name, UNCHECKED, f"Answered, with no data for {day}, so its columns were not seen.")
    readers = [eia930.download_reader(())] if report is EIA_930 else None
    readers = [oasis.download_reader(report.declaration)] if report.declaration else readers
    with scratch_folder() as scratch:
        uploads = as_uploads(files, scratch)
        try:
            found = import_paths(_Trial(scratch / "workspace"), uploads, Options(), readers=readers)
        except RampwatchError as error:
            return Check(report.name, FAILED, f"Answered, but its columns do not fit: {error}")
    rows = " and ".join(f"{counted(change.rows, 'row')} of {change.table}" for change in found.changes)
    header = next(iter(files.values())).split(b"\n", 1)[0].decode(errors="replace").strip()[:1500]
    return Check(report.name, OK, f"Answered, and its columns fit: {rows}.{'' if report.real_file else f' {header}'}")


def _sample(report: Report, day: date, patience: Patience) -> dict[str, bytes]:
    if report is EIA_930:
        halves = eia.half_years(day, day)
        return {half.file: rows for half in halves if (rows := eia.first_rows(half, patience))}
    request = plan(report, day, day)[-1]
    return report.download(replace(request, nodes=request.nodes[:1]).query, day, day, patience)


def check_workspace(workspace: Workspace) -> Check:
    try:
        data = workspace.snapshot()
        files = sum(len(data.files(table).paths) for table in all_tables().values())
        declared = declarations(workspace.root)
    except (RampwatchError, OSError) as error:
        return Check("Workspace", FAILED, str(error))
    if "ENE_EIM_TRANSFER" in declared:
        report = find_report("ENE_EIM_TRANSFER", workspace.root)
        if old := [
            str(number)
            for series in report.series
            for number, fetched in fetches(data.imports, report, series).items()
            if not is_current(fetched, report, series)
        ]:
            cause = f"Import {', '.join(old)} read OASIS's transfers in an outdated way"
            return Check("Workspace", FAILED, f"{cause}. Fetch transfers for its days again, or undo it.")
    own = f", with its own {FILE}" if (workspace.root / FILE).is_file() else ""
    held = f"{counted(files, 'file')} of {data.source} data, all intact" if files else "Empty"
    return Check("Workspace", OK, f"{held}{own}.")
