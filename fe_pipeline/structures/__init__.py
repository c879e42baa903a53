"""Models of particular structures under unit loads: a barge, a bottom girder and a side frame.

Each is built on the description of the same name in `geometry`.
"""
