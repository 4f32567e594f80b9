"""Uploads, with a preview of what was understood. A file's name is only ever a label."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from rampwatch.engine.areas import areas_label
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.export import printable
from rampwatch.engine.sources.importer import (
    Preview,
    TablePreview,
    UnknownColumnsError,
    Upload,
    import_paths,
    preview,
    targets,
)
from rampwatch.engine.sources.own_layout.mappings import remembered
from rampwatch.engine.sources.reader import CHOICES, Options
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace
from rampwatch.engine.words import counted
from rampwatch.pages.widgets import changes
from rampwatch.pages.widgets.notes import show_notes, warn
from rampwatch.pages.widgets.show import progress_bar
from rampwatch.pages.widgets.sketch import draw_sketch
from rampwatch.pages.widgets.text import plain

_MOST_MAPPED = 60
_LEAVE_OUT = "Leave out"
_AUTOMATIC: dict[str, Any] = {"index": None, "placeholder": "From the file", "width": 200}


def upload(data: Snapshot) -> None:
    state = st.session_state
    files = st.file_uploader(
        "CSV, Excel or Parquet files, or zip and gz archives of them: your own records, or downloads from CAISO, "
        "NYISO and EIA. Nothing is stored until you have seen the preview.",
        accept_multiple_files=True,
        key=f"upload-{state.setdefault('uploads_imported', 0)}",
    )
    if not files:
        return
    batch = files[0].file_id
    unmapped = state.setdefault(f"unmapped-{batch}", [])
    verdict, settings = st.container(), st.expander("Options, for what the files do not say")
    with settings:
        given = _options(batch)
    columns = {name: state.get(_mapping_key(batch, name)) for name in unmapped}
    given["columns"] = {name: "" if ours == _LEAVE_OUT else ours for name, ours in columns.items() if ours}

    with verdict, changes.changing() as workspace:
        found = _previewed(workspace, data, files, given)
        offered = dict.fromkeys([*unmapped, *_unknown(found), *_recalled(workspace, found)])
        unmapped[:] = list(offered)[:_MOST_MAPPED]
        with st.container():
            if isinstance(found, RampwatchError):
                st.error(plain(found))
                if " --" in str(found):
                    st.caption("The command line's options are all on this page, below.")
            else:
                warn(note.removeprefix("Warning: ") for note in found.notes if note.startswith("Warning: "))
                for table in found.tables:
                    _show_table(table, data)
                show_notes(note for note in found.notes if not note.startswith("Warning: "))
        _mapping(batch, unmapped, given)
        if st.button("Import these rows", type="primary", disabled=isinstance(found, RampwatchError)):
            with _on_disk(files) as uploads, progress_bar() as progress:
                imported = import_paths(workspace, uploads, Options(**given), progress)
            state["uploads_imported"] += 1  # A new key empties the uploader.
            changes.done(imported.changes, imported.notes)


def _options(batch: str) -> dict[str, Any]:
    with st.container(horizontal=True):
        table = st.selectbox("Table", sorted(all_tables()), key=f"table-{batch}", **_AUTOMATIC)
        given: dict[str, Any] = {"table": all_tables()[table] if table else None}
        for name, example in {"area": "AZPS", "timezone": "America/Denver", "encoding": "cp1252"}.items():
            typed = st.text_input(name.capitalize(), key=f"{name}-{batch}", placeholder=f"Such as {example}", width=200)
            given[name] = typed.strip() or None
        for name, choices in CHOICES.items():
            label = name.replace("_", " ").capitalize()
            given[name] = st.selectbox(label, choices, key=f"{name}-{batch}", **_AUTOMATIC)
        pairs = st.text_input("Fill", key=f"fill-{batch}", placeholder="Such as run=T-40, unit=kW", width=200)
        given["fill"] = {
            name.strip(): value for name, _, value in (p.partition("=") for p in pairs.split(",") if p.strip())
        }
    given["replace"] = st.checkbox(
        "Replace: these files are the whole truth for their areas and period", key=f"replace-{batch}"
    )
    given["skip_unknown"] = st.checkbox("Skip unknown files", key=f"skip-{batch}")
    return given


def _previewed(
    workspace: Workspace, data: Snapshot, files: Sequence[UploadedFile], given: dict[str, Any]
) -> Preview | RampwatchError:
    """The files are read again only when they, the options or the workspace change."""
    asked = ([file.file_id for file in files], given, data.version)
    if st.session_state.get("previewed", [None])[0] != asked:
        found: Preview | RampwatchError
        try:
            with _on_disk(files) as uploads, progress_bar() as progress:
                found = preview(workspace, uploads, Options(**given), progress)
        except RampwatchError as error:
            found = error.with_traceback(None)
        st.session_state["previewed"] = (asked, found)
    return st.session_state["previewed"][1]


def _unknown(found: Preview | RampwatchError) -> list[str]:
    if isinstance(found, Preview):
        return list(dict.fromkeys(name for names in found.unknown_columns.values() for name in names))
    if isinstance(found, UnknownColumnsError):
        ours = found.table.names if found.table else []
        return [name for name in dict.fromkeys(found.header) if name not in ours]
    return []


def _recalled(workspace: Workspace, found: Preview | RampwatchError) -> list[str]:
    """Columns that a remembered mapping may have named, so that a mistaken one can be changed."""
    said = " ".join(found.notes if isinstance(found, Preview) else [str(found)]).casefold()
    pairs = [pair for entry in remembered(workspace.root) for pair in entry.columns.items()]
    return [theirs for theirs, ours in pairs if f"{theirs}={ours}".casefold() in said]


def _show_table(found: TablePreview, data: Snapshot) -> None:
    names = found.areas if len(found.areas) <= 3 else [f"{len(found.areas)} {found.table.key[0].name}s"]
    facts = [counted(found.rows, "row"), areas_label(found.areas) if found.table.by_area else ", ".join(names)]
    facts += [f"{found.period[0]} to {found.period[1]}"] if found.period else []
    st.markdown(f"**Read as `{found.table.name}`** · {plain(' · '.join(facts))}")
    st.markdown(f"If imported: {plain(str(found.change).partition(': ')[2])}.")
    # The grid has a CSV download of its own, so its text is made safe for spreadsheets too.
    first_rows = printable(found.first_rows.dropna(axis=1, how="all").head(6))
    st.dataframe(first_rows, hide_index=True, placeholder="")
    if len(found.sketch):
        draw_sketch(found.table, found.sketch, data)


def _mapping(batch: str, names: Sequence[str], given: dict[str, Any]) -> None:
    with st.container():
        if names:
            st.markdown("**Match your columns to ours.** An import remembers this for files with the same columns.")
        with st.container(horizontal=True):
            for name in names:
                choices = [_LEAVE_OUT, *targets(given["table"])]
                st.selectbox(plain(name), choices, key=_mapping_key(batch, name), **_AUTOMATIC)


def _mapping_key(batch: str, name: str) -> str:
    return f"map-{batch}-{name}"


@contextmanager
def _on_disk(files: Sequence[UploadedFile]) -> Iterator[list[Upload]]:
    with scratch_folder() as scratch:
        uploads = [Upload(file.name, Path(scratch, str(number))) for number, file in enumerate(files)]
        for file, (_, path) in zip(files, uploads, strict=True):
            path.write_bytes(file.getbuffer())
        yield uploads
