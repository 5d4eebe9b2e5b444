"""Loading a user's code, and telling whether it has changed.

`watching.py` notes what code reads, by Python's audit events. A library in C opens files unseen, so
the arguments of the first calls into libraries count too, and so do the files whose names the
code's strings can make up.

A cell's key has only its settings and the meaning of its files, without what only scores its runs.
All else goes into the manifests, and only where the planning call and the job agree on it; see
`store/agreement.py`. A worker loads the code anew for each instance, so that what is read once and
remembered counts for every block. A file that changes during the runs is the code's own output if
it changes again in one more run.

`COMBINATIONS=200` gives tests/store/test_ways_to_read.py that many ways to read and to hold data.
"""
