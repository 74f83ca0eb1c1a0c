"""numpy is the only package that dualmatch needs."""

import subprocess
import sys

SCRIPT = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "networkx", "matplotlib", "torch", "dask"]))

import dualmatch as dm
from dualmatch._cli import main

problems = [dm.Problem.from_affinity([[2]], 1, 1), dm.Problem.from_matrices([[2]], [[3]])]
print([result.cost for result in dm.solve_many(problems)])
for use in ("dm.plot", "dm.torch", "dm.Problem.from_points(0, 0)", "dm.Problem.from_graphs(0, 0)"):
    try:
        eval(use)
    except ImportError as error:
        print(error)
sys.exit(main(["solve", "any.dd", "--plot", "run.png"]))
"""


def test_a_missing_package_is_named_with_its_install_command():
    process = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    plotting = "Plotting needs matplotlib: pip install matplotlib (or 'dualmatch[plot]')"
    assert process.stderr == f"dualmatch: error: {plotting}\n"
    assert process.returncode == 2
    assert process.stdout.splitlines() == [
        "[-2.0, 6.0]",
        plotting,
        "dualmatch.torch needs torch: pip install torch (or 'dualmatch[torch]')",
        "from_points needs scipy: pip install scipy (or 'dualmatch[scipy]')",
        "from_graphs needs networkx: pip install networkx (or 'dualmatch[networkx]')",
    ]


def test_lists_of_edges_are_matched_with_numpy_alone(tmp_path):
    (tmp_path / "path.csv").write_text("a,b\nb,c\n")
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['scipy', 'networkx', 'pandas']));"
        "from dualmatch._cli import main; sys.exit(main(['graphs', *sys.argv[1:] * 2]))"
    )
    text = subprocess.check_output([sys.executable, "-c", script, tmp_path / "path.csv"], text=True)
    assert "edges     2 in common, of 2 and 2" in text
