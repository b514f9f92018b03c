#!/usr/bin/python3
"""Runs clang-tidy on C++ files, with the flags of build/compile_commands.json.

Nearly all of clang-tidy's time goes into system headers. So the files of a folder are joined into
one text, which reads those once, and the findings are traced back to the files. Files whose local
names collide with an earlier file's go into a further text.
"""

import argparse
import bisect
import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
Flags = tuple[str, ...]


class Batch:
    """Files of one folder, joined in a scratch file."""

    def __init__(self, files: list[Path], flags: Flags, joined: Path) -> None:
        texts = [file.read_text() + "\n" for file in files]
        joined.write_text("".join(texts))
        self.files, self.flags, self.joined = files, flags, joined
        self.lines_before = [0]
        for text in texts[:-1]:
            self.lines_before.append(self.lines_before[-1] + text.count("\n"))

    def trace(self, place: re.Match[str]) -> str:
        line = int(place[1])
        index = bisect.bisect_left(self.lines_before, line) - 1
        return f"{self.files[index]}:{line - self.lines_before[index]}"

    def tidy(self, *options: str) -> tuple[bool, str]:
        """Whether the files are clean, and what clang-tidy says."""
        process = subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", *options,
             str(self.joined), "--", *self.flags, f"-iquote{self.files[0].parent}",
             "-ferror-limit=0"], text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return (process.returncode == 0,
                re.sub(re.escape(str(self.joined)) + r":(\d+)", self.trace, process.stdout))

    def colliding(self) -> list[Path]:
        """The files after the first that do not compile here. clang-tidy insists on one check."""
        if len(self.files) == 1:
            return []
        compiles, text = self.tidy("--checks=-*,bugprone-suspicious-include")
        if compiles:
            return []
        named = re.findall(r"^(.*?):\d+:\d+: error", text, re.MULTILINE)
        return [file for file in self.files[1:] if str(file) in named] or self.files[-1:]


def check(files: list[Path], flags: Flags) -> bool:
    later: list[Path] = []
    with tempfile.TemporaryDirectory() as scratch:
        joined = Path(scratch, "joined.cc")
        batch = Batch(files, flags, joined)
        while colliding := batch.colliding():
            later += colliding
            batch = Batch([file for file in files if file not in later], flags, joined)
        clean, text = batch.tidy()
    print(f"clang-tidy: {len(batch.files)} of {files[0].parent.relative_to(ROOT)}"
          + ("" if clean else "\n" + text), flush=True)
    return (not later or check(later, flags)) and clean


def flags_by_file() -> dict[Path, Flags]:
    """Without -Werror: the compiler that builds has judged the warnings. And without that
    compiler's precompiled header, which Clang cannot read."""
    flags = {}
    for entry in json.loads((ROOT / "build" / "compile_commands.json").read_text()):
        words = shlex.split(re.sub(r" -Winvalid-pch -include \S+", "", entry["command"]))
        flags[Path(entry["file"]).resolve()] = tuple(
            word for word in words[1:words.index("-o")] if word != "-Werror")
    return flags


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()

    known = flags_by_file()
    # An outside project may use deal.II, and so takes the flags of our own program.
    outside_projects = known[ROOT / "source" / "main.cc"]
    groups: dict[tuple[Path, Flags], list[Path]] = {}
    for file in (name.resolve() for name in arguments.files):
        groups.setdefault((file.parent, known.get(file, outside_projects)), []).append(file)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = [pool.submit(check, files, flags) for (_, flags), files in groups.items()]
    sys.exit(0 if all(result.result() for result in results) else 1)


if __name__ == "__main__":
    main()
