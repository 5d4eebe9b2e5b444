# The targets of a `configfile:` below the include. Snakemake includes no file twice.
for _target in _study.new_targets():

    rule:
        name:
            _target
        input:
            _study.target(_target),
