"""The store's code that only data of an earlier format needs, with one file for each such format.

`lib/rules/jobs/earlier_files.py` has `tick` run one step of it.
Nothing is converted ahead of time. Old data is mended or read around when it is first needed, so that two
releases can run side by side. For the same reason these shapes must stay, since earlier releases read them:

- An entry's `id`, `seq` and `timestamp` are found by pattern, so no nested object may have such keys.
- Every value in a room's hash of read marks is a number.
- A stamp has at most four numbers. Formats 1 and 2 wrote fewer, and syaOS writes none.
- Managed rooms stay outside the keys of other kinds, where formats 1 and 2 would show them to anyone.
"""
