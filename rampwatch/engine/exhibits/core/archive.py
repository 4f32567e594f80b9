"""Several exhibits in one zip file: each one's image and rows, and a list of what they are."""

import io
import zipfile
from collections.abc import Sequence

from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.core.export import csv_parts, file_stem


def archive(title: str, exhibits: Sequence[tuple[Answer, bytes | None]]) -> bytes:
    """From answers and their PNGs. Files are numbered, as a page may show one exhibit twice."""
    buffer, contents = io.BytesIO(), [f"rampwatch: {title}"]
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for number, (found, image) in enumerate(exhibits, 1):
            stem = f"{number:02d}_{file_stem(found)}"
            if image:
                packed.writestr(f"{stem}.png", image)
            with packed.open(f"{stem}.csv", "w", force_zip64=len(found.rows) > 1_000_000) as file:
                file.writelines(part.encode() for part in csv_parts(found.rows))
            contents.append(_described(stem, found))
        packed.writestr("contents.txt", "\n\n".join(contents) + "\n")
    return buffer.getvalue()


def _described(stem: str, found: Answer) -> str:
    """A CSV has no room for its caveats and method, and a filing needs them."""
    settings = ", ".join(f"{name}={value}" for name, value in found.view.settings.items() if value)
    lines = [found.exhibit.title, found.scope(), found.source(), settings and f"Settings: {settings}"]
    lines += [*(f"Note: {note}" for note in found.notes), f"Method: {' '.join(found.exhibit.method.split())}"]
    return "\n  ".join([stem, *filter(None, lines)])
