"""The one place that decides what each row and column of a grid is, whatever format it came from.

`layout` finds the table, with the help of `header`, `marks` and `summaries`. `columns` then picks the
features, by the evidence that `roles` weighs. Each decision leaves a note, and a thin one leaves a `Doubt`.
"""
