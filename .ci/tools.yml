# What .ci/platforms needs besides environment.yml and Debian's packages.
channels:
  - conda-forge
dependencies:
  - actionlint
  - shellcheck
  - simde=0.8.2
  - python
  - pip
  - pip:
      - cibuildwheel==4.3.5
