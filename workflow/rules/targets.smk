# A target for each experiment of the config and each named study.
for _target in _study.new_targets():

    rule:
        name:
            _target
        input:
            _study.target(_target),
