"""One module for each screen.

Every screen of a case is one step below /cases/<id>/, so templates link to each other by plain relative addresses.
"""
