"""`make lint-page` finds what it is meant to. These are skipped until that target has installed its tools."""

import shutil

from service.check_page import HERE, STATIC, faults_in

SOUND = """import { call } from "../api.js";

/** @import { components } from "rfexposure-api" */

/** @param {string} id */
export async function statusOf(id) {
  /** @type {components["schemas"]["AssessmentView"]} */
  const assessment = await (await call(`/v1/assessments/${id}`)).json();
  return assessment.status;
}
"""


def test_a_new_script_is_linted_typed_from_the_api_and_kept_in_a_folder(tmp_path, program):
    program("node"), program(str(HERE / "node_modules/.bin/tsc"))
    shutil.copytree(HERE / STATIC, tmp_path / STATIC)
    for name in ("biome.json", "tsconfig.json"):
        shutil.copy(HERE / name, tmp_path)
    (tmp_path / STATIC / "screen").mkdir()
    for name, text in {
        "screen/sound.js": SOUND,
        "screen/mistyped.js": SOUND.replace(".status;", ".state;"),
        "screen/careless.js": SOUND.replace("  return", "  debugger;\n  return"),
        "loose.js": "",
    }.items():
        (tmp_path / STATIC / name).write_text(text)
    loose, careless, mistyped = faults_in(tmp_path)
    assert "loose.js: Move this script" in loose
    assert ("careless.js" in careless, "noDebugger" in careless, "sound.js" in careless) == (
        True,
        True,
        False,
    )
    assert ("mistyped.js" in mistyped, "'state' does not exist" in mistyped) == (True, True)
