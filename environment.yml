# conda env create -f environment.yml && conda activate spea2plus
# The same versions as `make` uses, since both install the one list.
name: spea2plus
# Without `nodefaults`, which conda 26.7 takes for a channel that it must download.
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - pip
  - immutables==0.21  # Snakemake needs it, and for Python 3.14 pip would have to compile it.
  - pip:
      - --requirement requirements.txt
      - --editable .
