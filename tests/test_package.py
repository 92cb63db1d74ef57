import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.paths import ROOT, SAMPLES


def test_the_wheel_works_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    script = "import sys, twtlc; print(twtlc.__file__, twtlc.report(twtlc.load(sys.argv[1])))"
    options = {"cwd": site, "env": os.environ | {"PYTHONUTF8": "1"}, "encoding": "utf-8"}
    shown = subprocess.check_output(
        [sys.executable, "-c", script, SAMPLES / "inspection.twtl"], **options
    )
    assert next(site.glob("*.dist-info/licenses/LICENSE")).read_text().startswith("MIT")
    assert shown.startswith(str(site))
    assert "Gauge stood in for Pump" in shown
