"""The compiled generation loop. It knows no files, and no problem or algorithm by name.

A genotype is a row of 64-bit words: 64 bits in each, or else one variable. Survival works on the
distinct objective vectors with their numbers of copies. The code uses these words:

- union: parents and offspring together, as a survival rule sees them.
- place: an individual's index in the union.
- turn: an individual's position in the shuffled union, which breaks ties.
- vocabulary: the distinct vectors seen lately. A vector's index there is its id, or `entry`.
- group: the individuals of a union that have one vector. Groups are kept sorted.
- quota: how many individuals of a group survive.
- domain, moves: a search space with its size and bounds; a cell's operators on it.
- word, lanes: 64 bits, one for each of 64 items; those items, computed on at once.
- true, observed: under noise, the vector that a run is judged on; the one the algorithm sees.
"""
