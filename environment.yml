# conda env create -f environment.yml && conda activate spea2plus
# The same versions as `make` uses, since both install the one list.
name: spea2plus
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
