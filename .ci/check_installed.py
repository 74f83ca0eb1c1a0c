"""Checks that the installed package is whole, and needs nothing but numpy."""

from importlib import metadata

import dualmatch

package = metadata.distribution("dualmatch")
files = {file.name for file in package.files}
missing = {"py.typed", "_core.pyi", "LICENSE", "Eigen.txt", "LEMON.txt", "pybind11.txt"} - files
assert not missing, f"the package lacks {missing}"

libraries = [name for name in files if ".so" in name or name.endswith(".a")]
assert len(libraries) == 1, f"only the extension should be there: {libraries}"

installed = {other.name for other in metadata.distributions()}
assert installed == {"dualmatch", "numpy"}, installed
assert package.version == dualmatch.__version__
