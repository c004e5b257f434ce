"""The ledger's rules, one a file. Plain records go in; a book and its findings come out.

Nothing here knows Flask, SQL or the clock, so a verifier can run it on a pack's JSON.
`month.work_month` is the way in, and `year.sum_year` adds up twelve of its books.
"""
