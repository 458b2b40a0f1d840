import os
import subprocess
import sys

from tests.support import ROOT


def test_a_cached_kernel_notices_a_change_in_its_callee(tmp_path):
    package = tmp_path / "solvers"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "jit.py").write_text((ROOT / "solvers" / "jit.py").read_text())
    head = "from solvers.jit import kernel\n"
    (package / "caller.py").write_text(f"{head}from solvers.callee import g\n@kernel\ndef f(): return g()\n")
    script = "from solvers.caller import f; print(f(), sum(f.stats.cache_hits.values()))"

    def call(value):
        (package / "callee.py").write_text(f"{head}@kernel\ndef g(): return {value}\n")
        environment = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        return subprocess.check_output([sys.executable, "-Bc", script], cwd=tmp_path, env=environment).split()

    assert [call(1), call(1), call(2)] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
