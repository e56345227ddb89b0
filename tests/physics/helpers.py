from eisfit.physics.losses import split_resistances
from eisfit.physics.vector import as_vector


def split_resistance(cell, method):
    return {name: one[0] for name, one in split_resistances(cell, method, as_vector(cell)[None]).items()}
