# conda env create -f environment.yml && conda activate dualmatch
# pip install --no-build-isolation .
name: dualmatch
channels:
  - conda-forge
dependencies:
  - python>=3.10
  - pip
  - numpy>=1.24
  # To build
  - cxx-compiler
  - cmake>=3.21
  - ninja
  - scikit-build-core>=0.11
  - pybind11>=3.0
  - lemon=1.3.1
  - eigen>=3.4
  # Optional
  - scipy
  - networkx
  - matplotlib-base
  - pytorch-cpu
  - dask-core
  - distributed
  # To test
  - doctest
  - pytest
  - hypothesis
  - pandas
  - pygmtools
  - rdkit
