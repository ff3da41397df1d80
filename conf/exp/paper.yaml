# @package _global_
parts: [table1, fig1, table2, table3, table4, table5, table6, table7, table8, fair,
        table9, table10, table11, explanations, fig2, table12, initializers, records, transfer]
