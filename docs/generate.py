"""Writes the files that derive from declarations: `python -m docs.generate`."""

import re
from pathlib import Path

from rampwatch.engine import reference
from rampwatch.engine.exhibits.core.catalogue import all_exhibits

NOTICE = "<!-- Written by `python -m docs.generate`; edit the declarations instead. -->"


def _code(names) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _natural(text: str) -> list:
    kind = re.search(r"Figure|Table|Slide|$", text, re.IGNORECASE)[0].lower()
    return [kind or "~", [int(number) for number in re.findall(r"\d+", text)], text]


def report_map() -> str:
    lines = ["# From the reports to the exhibits", NOTICE, ""]
    lines += ["An exhibit marked * shows the report's own numbers with `--published`."]
    for key, report in reference.read_toml("reports.toml").items():
        items: dict[str, list[str]] = {}
        for exhibit in all_exhibits().values():
            printed = exhibit.published and key in set(exhibit.published.rows()["report"])
            for cited in exhibit.reproduces:
                if cited.startswith(f"{key}: "):
                    items.setdefault(cited.removeprefix(f"{key}: "), []).append(
                        f"`{exhibit.name}`{'*' * bool(printed)}"
                    )
        addresses = {"url": "The report", "background_url": "The initiative behind it"}
        links = "".join(f" [{label}]({report[name]})." for name, label in addresses.items() if name in report)
        lines += ["", f"## {report['publisher']}: {report['title']}", "", f"Dated {report['date']}.{links}"]
        lines += ["", "| In the report | Exhibit |", "|---|---|"]
        lines += [f"| {item} | {', '.join(items[item])} |" for item in sorted(items, key=_natural)]
    return "\n".join(lines) + "\n"


def exhibits() -> str:
    lines = ["# Exhibits and settings", NOTICE, ""]
    lines += [
        "Every exhibit also has a `source` column. `rampwatch list EXHIBIT` describes its method and settings.",
        "",
    ]
    lines += ["| Exhibit | Shows | Needs | Columns |", "|---|---|---|---|"]
    for e in all_exhibits().values():
        needs = ", ".join(" or ".join(table.name for table in tables) for tables in e.choices_of_table())
        lines.append(f"| `{e.name}` | {e.title} | {needs or '`--published`'} | {', '.join(e.key + e.values)} |")
    lines += ["", "## Settings", "", "| Setting | Default | Meaning |", "|---|---|---|"]
    settings = {setting.name: setting for e in all_exhibits().values() for setting in e.settings}
    for name, s in sorted(settings.items()):
        choices = f" One of {_code(s.choices)}." if 0 < len(s.choices) <= 8 else ""
        lines.append(f"| `{name}` | {_code([s.default]) if s.default else ''} | {s.help}{choices} |")
    return "\n".join(lines) + "\n"


def streamlit_config() -> str:
    """`streamlit run app.py` reads its settings from the checkout, and `rampwatch serve` from the package."""
    source = "rampwatch/launch/streamlit.toml"
    text = (Path(__file__).parents[1] / source).read_text(encoding="utf-8")
    return f"# Written by `python -m docs.generate`; edit {source} instead.\n\n{text}"


PAGES = {"report-map.md": report_map, "exhibits.md": exhibits, "../.streamlit/config.toml": streamlit_config}

if __name__ == "__main__":
    for name, write in PAGES.items():
        (Path(__file__).parent / name).write_text(write(), encoding="utf-8")
