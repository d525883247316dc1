"""`make lint-page`: lints the page's scripts with Biome, and checks their types against the OpenAPI document."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path

from rfexposure_service.api import openapi, routes  # noqa: F401  # the second declares the routes

HERE = Path(__file__).parent
STATIC = Path("rfexposure_service/web/static")

# These are not checked. Every other script belongs in the folder of its screen, where it is. Add no name here.
UNCHECKED = {
    *("answers", "api", "app", "assess", "badges", "batch", "decision", "desk", "dom", "downloads"),
    *("draft", "dropped", "editor", "extras", "fields", "grid", "history", "keying", "lab", "limits"),
    *("marks", "original", "points", "reading", "result", "review", "revision", "signin", "units", "unsent"),
}


def faults_in(root: Path) -> list[str]:
    """`root` is laid out like this folder."""
    faults = [
        f"{path.relative_to(root)}: Move this script into the folder of its screen, such as static/desk/."
        for path in sorted((root / STATIC).glob("*.js"))
        if path.stem not in UNCHECKED
    ]
    faults += [
        f"{path.relative_to(root)}: Write the page's scripts as .js files, which the checks cover."
        for pattern in ("*.mjs", "*.cjs")
        for path in sorted((root / STATIC).rglob(pattern))
    ]
    return [*faults, *_lint_faults(root), *_type_faults(root)]


def _run(root: Path, tool: str, *arguments: str) -> str:
    """What the tool said if it failed, and otherwise nothing."""
    command = [str(HERE.absolute() / "node_modules/.bin" / tool), *arguments]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    return (done.stdout + done.stderr or f"{tool} failed.") if done.returncode else ""


def _lint_faults(root: Path) -> list[str]:
    scripts = [str(path.relative_to(root)) for path in sorted((root / STATIC).glob("*/**/*.js"))]
    said = _run(root, "biome", "lint", "--error-on-warnings", "--colors=off", *scripts) if scripts else ""
    return [said] if said else []


def _type_faults(root: Path) -> list[str]:
    (root / "build").mkdir(exist_ok=True)
    with warnings.catch_warnings(action="ignore"):  # apispec warns that it renames one of two schemas
        (root / "build/openapi.json").write_text(json.dumps(openapi.document()))
    # Without the flag, a field that has a default would be typed as one that a request must give.
    flags = ("--output", "build/api.d.ts", "--default-non-nullable=false")
    if said := _run(root, "openapi-typescript", "build/openapi.json", *flags):
        return [said]
    said = _run(root, "tsc", "--checkJs", "--pretty", "false")
    # tsc also reports on the unchecked scripts that a checked one imports. A fault's further lines are indented.
    unchecked = tuple(f"{STATIC}/{name}.js(" for name in UNCHECKED)
    return [
        fault for fault in re.split(r"\n(?=\S)", said.strip()) if fault and not fault.startswith(unchecked)
    ]


if __name__ == "__main__":
    if found := faults_in(HERE):
        sys.exit("\n".join(found))
    print("The page's scripts pass.")
