import csv
import io
import json
import shutil
from pathlib import Path

FIT = ("fit", "--config", "cell.toml")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def stored(name, folder="eisfit-results"):
    return json.loads(Path(folder, f"{name}.json").read_text())


def contents(folder):
    """Without the journal and the notes on results that are out of date."""
    files = filter(Path.is_file, Path(folder).iterdir())
    return {
        path.name: path.read_bytes()
        for path in files
        if not path.name.endswith((".eisfit-journal", ".outdated.txt"))
    }


def copies(*names):
    """Of the sample a.csv."""
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        shutil.copy("a.csv", name)
    return list(names)


def workers_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return [int(child) for child in children if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes()]
